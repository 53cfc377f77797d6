namespace Ingest.Parsers.Tests.Compiling;

public sealed class ZeroPaddingTests
{
    [Theory]
    // A long record comes first, so that bytes which it leaves behind would show.
    [InlineData("seq: [{id: a, type: u2}, {id: b, type: u1}]", "04 01020304  01 01  00", "0 258 3|5 256 0|7 0 0")]
    [InlineData("seq: [{id: a, type: pair}, {id: b, type: pair, size: 2}]", "03 010203", "0 1 2 3 0")]
    [InlineData("seq: [{id: a, type: u1, repeat: expr, repeat-expr: 3}]", "02 0102", "0 {1,2,0}")]
    [InlineData("seq: [{id: a, type: strz, size: 4}, {id: b, type: u1}]", "02 6869", "0 hi 0")]
    [InlineData("seq: [{id: a, type: strz}, {id: b, type: strz}, {id: c, type: u1}]", "02 6869", "0 hi  0")]
    [InlineData("seq: [{id: a, type: str, terminator: 10, eos-error: false}, {id: b, type: u1}]", "01 68", "0 h 0")]
    [InlineData("seq: [{id: a, type: u2}, {id: b, type: str, terminator: 10, eos-error: false}]", "01 01", "0 256 ")]
    [InlineData("seq: [{id: a, type: b12}, {id: b, type: vlq_base128_le}]", "01 ff  03 000081", "0 4080 0|2 0 1")]
    [InlineData("seq: [{id: a, type: u2, repeat: eos}]", "03 000102  00", "0 {1,512}|4 {}")]
    [InlineData("seq: [{size: 9}, {id: a, type: u2, repeat: eos}]", "01 01", "0 {}")]
    [InlineData("seq: [{size: 2}, {id: a, type: str, size-eos: true}]", "03 000068  01 01", "0 h|4 ")]
    [InlineData("seq: [{size: 2}, {id: a, type: u1, if: not _io.eof}]", "03 000007  01 01", "0 7|4 NULL")]
    [InlineData("seq: [{size: 3}], instances: {a: {value: _io.size * 10 + _io.pos}}", "02 0102", "0 23")]
    [InlineData("instances: {a: {pos: 1, type: u2}, b: {pos: 9, type: u1}}", "02 0102", "0 512 0")]
    [InlineData(
        "seq: [{id: a, type: u1}, {id: b, type: {switch-on: a, cases: {0: u1, 1: u2}}}]",
        "02 0101  00",
        "0 1 256|3 0 0"
    )]
    public void Type_reads_zeros_past_the_end_of_its_field(string body, string hex, string expected)
    {
        var loaded = Load(body, hex);

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Empty(loaded.Rejects);
        Assert.Equal(expected.Split('|'), loaded.Rows("items"));
    }

    [Fact]
    public void Zeros_come_after_the_process() =>
        Assert.Equal(["0 65024"], Load("seq: [{id: a, type: u2}]", "01 01", "process: xor(0xff), ").Rows("items"));

    [Theory]
    [InlineData("seq: [{id: a, type: u2}, {size: a}]", "02 1000  02 1001", "0 4096")]
    [InlineData("seq: [{id: a, type: u1, repeat: until, repeat-until: _ == 1}]", "01 01  01 02", "0 {1}")]
    public void Reading_too_far_past_the_end_is_a_reject(string body, string hex, string expected)
    {
        var loaded = Load(body, hex);

        Assert.Equal([expected], loaded.Rows("items"));
        Assert.Contains("'-pad: zero' reaches only 4096 bytes", Assert.Single(loaded.Rejects).Reason);
    }

    private static Loaded Load(string body, string hex, string moreKeys = "") =>
        new(
            $$"""
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq:
                  - {id: len_body, type: u1}
                  - {id: body, size: len_body, type: body, {{moreKeys}}-pad: zero}
              pair: {seq: [{id: x, type: u1}, {id: y, type: u1}]}
              body: { {{body}} }
            """,
            hex
        );
}
