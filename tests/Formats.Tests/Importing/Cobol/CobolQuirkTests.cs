namespace Ingest.Formats.Tests.Importing.Cobol;

/// <summary>
/// Corners of COBOL that change a record's size. Each size is the one that the named compiler gives.
/// </summary>
public sealed class CobolQuirkTests
{
    [Theory]
    [InlineData("01 R. 05 A PIC X. 05 G SYNC. 10 B PIC S9(9) COMP.", 5)]
    [InlineData("01 R SYNC. 05 A PIC X. 05 B PIC S9(9) COMP.", 5)]
    [InlineData("01 R. 05 A PIC X. 05 B PIC 9(9) COMP-X SYNC.", 8)]
    [InlineData("01 R. 05 A PIC S9(7) COMP-X.", 3)]
    [InlineData("01 R. 05 A PIC X(3) COMP-5.", 4)]
    [InlineData("01 R. 05 A PIC X. 05 B PIC X(4). 05 C REDEFINES B PIC S9(9) COMP SYNC.", 5)]
    public void Gnucobol_3_1(string copybook, int bytes) =>
        Assert.Equal(bytes, Copybooks.Import(copybook, options: Copybooks.InAscii).RecordBytes());
}
