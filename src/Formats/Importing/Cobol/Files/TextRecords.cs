using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>Reads records that are lines.</summary>
internal sealed class TextRecords(bool isEbcdic)
{
    /// <summary>One line, padded to the record's size.</summary>
    public KsyField Line(KsyType type, long bytes, LineEnd? end)
    {
        var terminator = end switch
        {
            LineEnd.Return => "0x0d",
            LineEnd.LineFeed when isEbcdic => "0x25",
            _ when isEbcdic => "0x15",
            LineEnd.NextLine => "0x85",
            _ => "0x0a",
        };
        var blank = isEbcdic ? Blanks.Ebcdic : Blanks.Ascii;
        return KsyField
            .OfType(type.Name)
            .WithYaml("terminator", terminator)
            .With("eos-error", false)
            .With("process", $"pad_line({bytes}, [0x{blank:x2}])");
    }
}
