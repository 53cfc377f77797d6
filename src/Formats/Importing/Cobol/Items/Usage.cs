namespace Ingest.Formats.Importing.Cobol.Items;

internal enum Usage
{
    Display,
    National,

    /// <summary>DISPLAY-1: DBCS text, whatever its picture.</summary>
    DoubleByte,

    /// <summary>COMP, COMP-4 and BINARY: big-endian.</summary>
    Binary,

    /// <summary>COMP-5: in the byte order of the machine.</summary>
    NativeBinary,

    /// <summary>COMP-X: big-endian, in the fewest bytes.</summary>
    CompactBinary,
    Packed,

    /// <summary>COMP-6: packed without a sign.</summary>
    UnsignedPacked,
    Float,
    Double,
}
