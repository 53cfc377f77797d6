using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Tests.Language;

namespace Ingest.Parsers.Tests.Interpreting;

public sealed class ReadModeTests
{
    private readonly Layout _layout = Decoded.Layout("seq: [{id: magic, contents: [1]}]");
    private readonly Interpreter _interpreter = new(Limits.Default);

    [Fact]
    public void Mode_holds_until_its_scope_ends_and_then_the_outer_one_does()
    {
        using (_interpreter.Use(new ReadMode { SkipsChecks = true }))
        {
            using (_interpreter.Use(ReadMode.Default))
            {
                Assert.Throws<DataException>(ReadWrongMagic);
            }

            ReadWrongMagic();
        }

        Assert.Throws<DataException>(ReadWrongMagic);
    }

    private void ReadWrongMagic()
    {
        var stream = new ByteStream(new MemorySource(new byte[] { 2 }));
        _interpreter.ReadSequence(_interpreter.Begin(_layout.Root, stream, arguments: []));
    }
}
