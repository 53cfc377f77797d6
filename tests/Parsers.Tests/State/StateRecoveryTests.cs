namespace Ingest.Parsers.Tests.State;

/// <summary>How records are found again after damage, where reading them needs state or changes it.</summary>
public sealed class StateRecoveryTests
{
    /// <summary>A setup is <c>a5 00 WIDTH</c>, and data is <c>a5 01</c> with that many bytes.</summary>
    private const string Widths = """
        params: [{id: width, type: u1, -state: unknown}]
        seq: [{id: records, type: record, repeat: eos}]
        types:
          record:
            seq:
              - {contents: [0xa5]}
              - {id: kind, type: u1}
              - {id: body, type: {switch-on: kind, cases: {0: setup, 1: data}}}
          setup:
            seq: [{id: width, type: u1}]
            -set: {width: width}
          data:
            seq: [{id: bytes, size: _root.width, -column: false}]
        """;

    private const string Counted = """
        params: [{id: last, type: u1, -state: unknown}]
        seq: [{id: records, type: record, repeat: eos}]
        types:
          record:
            seq:
              - {contents: [0xa5, 0x5a]}
              - {id: count, type: u1, valid: _root.last + 1}
            -set: {last: count}
            instances:
              expected: {value: _root.last + 1, -column: false}
        """;

    [Theory]
    [InlineData("-state: unknown")]
    [InlineData("-state: unknown, -keep-after-damage: true")]
    public void Record_that_sets_a_size_is_confirmed_by_those_that_use_it(string keys)
    {
        var layout = Widths.Replace("-state: unknown", keys);
        var loaded = new Loaded(layout, "a50001 a50111 770111  a50002 a5011111 a5011111 a5011111");

        Assert.Equal(["6+3"], loaded.Ranges);
        Assert.Equal(["0 0 1", "9 0 2"], loaded.Rows("setup"));
        Assert.Equal(["3 1", "12 1", "16 1", "20 1"], loaded.Rows("data"));
    }

    [Theory]
    [InlineData("valid: _root.last + 1")]
    [InlineData("valid: expected")]
    public void Rule_that_uses_state_holds_while_that_is_unknown(string rule)
    {
        var layout = Counted.Replace("valid: _root.last + 1", rule);
        var loaded = new Loaded(layout, "a55a07 a55a08 775509 a55a0a a55a0b a55a0d a55a0e");

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal(["0 7", "3 8", "9 10", "12 11", "18 14"], loaded.Rows("records"));
    }

    [Fact]
    public void Cut_record_that_passes_a_short_checksum_by_chance_gives_no_time()
    {
        const string Layout = """
            params: [{id: clock, type: u2, -state: 0}]
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq:
                  - {contents: [0xa5]}
                  - {id: step, type: u1}
                  - {id: check, type: u1, -checksum: xor8}
                -set: {clock: _root.clock + step}
                instances: {at: {value: _root.clock}}
            """;

        // The second record has only its first byte left, and "a5 a5 00" has a right sum.
        var loaded = new Loaded(Layout, "a501a4 a5 a500a5 a502a7 a503a6");

        Assert.Equal(["3+1"], loaded.Ranges);
        Assert.Equal(["0 1 1", "4 0 NULL", "7 2 NULL", "10 3 NULL"], loaded.Rows("records"));
    }
}
