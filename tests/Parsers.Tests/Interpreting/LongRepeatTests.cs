using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Tests.Language;

namespace Ingest.Parsers.Tests.Interpreting;

/// <summary>The rest of a long repeat is counted before it is kept.</summary>
public sealed class LongRepeatTests
{
    private const int Count = Limits.KeptItems + 1000;

    [Theory]
    [InlineData("{id: a, type: u1, repeat: eos}")]
    [InlineData("{id: a, type: pair, repeat: until, repeat-until: _io.eof}")]
    public void Items_past_the_limit_are_never_kept(string field)
    {
        var layout = Decoded.Layout(
            $"seq: [{field}]\ntypes: {{pair: {{seq: [{{id: b, type: u1, repeat: expr, repeat-expr: 2}}]}}}}"
        );
        var interpreter = new Interpreter(Limits.Default with { MaxElements = Count - 1 });
        var root = interpreter.Begin(layout.Root, new ByteStream(new MemorySource(new byte[Count])), []);

        Assert.Equal(RejectKind.Limit, Assert.Throws<DataException>(() => interpreter.ReadSequence(root)).Kind);
        Assert.InRange(((ArrayValue)root.Slots[0]!.Value!).Items.Count, 1, Limits.KeptItems);
    }

    [Theory]
    [InlineData("seq: [{id: a, type: b4, repeat: eos}]", 2 * Count)]
    [InlineData("seq: [{id: a, type: u1, repeat: until, repeat-until: _io.eof and a.size > _index}]", Count)]
    [InlineData("instances: {a: {pos: 1, type: u1, repeat: eos}}", Count - 1)]
    public void Counting_leaves_no_trace(string layout, int items) =>
        Assert.Equal($"[{items},7]", Decoded.Json(layout, new string('0', (2 * Count) - 1) + "7", "[a.size, a.last]"));
}
