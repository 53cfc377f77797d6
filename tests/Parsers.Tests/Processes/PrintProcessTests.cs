namespace Ingest.Parsers.Tests.Processes;

public sealed class PrintProcessTests
{
    // The floats are as C's printf shows them with %g.
    [Theory]
    [InlineData("u1", "00ff", "0;255")]
    [InlineData("s3le", "feffff 010000", "-2;1")]
    [InlineData("u16be", "ffffffffffffffffffffffffffffffff", "340282366920938463463374607431768211455")]
    [InlineData("x2le", "0a00", "000a")]
    [InlineData("b2be", "c236", "1100 0010 0011 0110")]
    [InlineData("f2be", "3c00 7c00 fc00 7e00", "1;inf;-inf;nan")]
    [InlineData("f4be", "3f8ccccd 80000000 47c35000 49742400", "1.1;-0;100000;1e+06")]
    [InlineData("f8be", "3f1a36e2eb1c432d 3ee4f8b588e368f1 54b249ad2594c37d", "0.0001;1e-05;1e+100")]
    public void Numbers_become_text(string format, string hex, string text) =>
        Assert.Equal([$"0 {text}"], Print(format, hex).Rows("lines"));

    [Theory]
    [InlineData("u2", "0001", "its format is not one such as")]
    [InlineData("f3be", "000102", "its format is not one such as")]
    [InlineData("u17le", "00", "its format is not one such as")]
    [InlineData("", "00", "its format is not one such as")]
    [InlineData("u2be", "000102", "it ends inside a number")]
    public void Wrong_format_or_length_is_a_reject(string format, string hex, string reason) =>
        Assert.Contains(reason, Assert.Single(Print(format, hex).Rejects).Reason);

    private static Loaded Print(string format, string hex) =>
        new(
            $$"""
            seq: [{id: lines, type: line, repeat: eos}]
            types:
              line:
                seq:
                  - id: printed
                    size: {{Loaded.Hex(hex).Length}}
                    process: print("{{format}}", ";")
                    -column: false
                instances: {text: {value: printed.to_s("UTF-8")} }
            """,
            hex
        );
}
