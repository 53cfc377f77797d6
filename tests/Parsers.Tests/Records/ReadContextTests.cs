using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Tests.Records;

public sealed class ReadContextTests
{
    /// <summary>
    /// Spelt out from the descriptions of the two formats. Ledgers hold this form, so it never changes.
    /// </summary>
    private const string Stored = "0112" + "04030201" + "02" + "01ac0200" + "0002" + "050202686907" + "00" + "02020708";

    [Fact]
    public void Context_has_a_fixed_stored_form() => Assert.Equal(Stored, Convert.ToHexStringLower(Sample().ToBytes()));

    [Fact]
    public void Context_is_a_value_that_its_bytes_give_back()
    {
        var read = ReadContext.FromBytes(Convert.FromHexString(Stored));

        Assert.Single(new HashSet<ReadContext> { Sample(), read });
        Assert.Equal(300, read.State!.Variables[0].Value.Word);
        Assert.NotEqual(read, read with { Overhang = [7, 9] });
        Assert.NotEqual(read, read with { State = null });
    }

    [Fact]
    public void Empty_context_has_no_bytes()
    {
        Assert.Empty(default(ReadContext).ToBytes());
        Assert.True(ReadContext.FromBytes([]).IsEmpty);
    }

    private static ReadContext Sample()
    {
        var unknown = VariableSnapshot.Unknown;
        var clock = unknown with { Value = StateValue.Of(300) };
        var entries = unknown.Entries.Add(7, StateValue.Unknown).Add(5, StateValue.Of("hi"u8.ToArray()));
        var state = new StateSnapshot(0x01020304, [clock, unknown with { Entries = entries }]);
        return new ReadContext(state, Overhang: [7, 8]);
    }
}
