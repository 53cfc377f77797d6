namespace Ingest.Formats.Importing.Shapes;

internal enum IntegerRole
{
    Number,
    Boolean,

    /// <summary>An array of these is text.</summary>
    Character,

    /// <summary>An array of these is bytes.</summary>
    Byte,
}
