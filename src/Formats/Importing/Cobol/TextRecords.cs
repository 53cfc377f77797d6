using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>Reads records that are lines.</summary>
internal sealed class TextRecords(bool isEbcdic)
{
    /// <summary>One line, padded to the record's size.</summary>
    public KsyField Line(KsyType type, long bytes, LineEnd? end)
    {
        var terminator = (end, isEbcdic) switch
        {
            (LineEnd.Return, _) => "0x0d",
            (LineEnd.LineFeed, true) => "0x25",
            (_, true) => "0x15",
            (LineEnd.NextLine, false) => "0x85",
            _ => "0x0a",
        };
        return KsyField
            .OfType(type.Name)
            .WithYaml("terminator", terminator)
            .With("eos-error", false)
            .With("process", $"pad_line({bytes}, [0x{(isEbcdic ? Blanks.Ebcdic : Blanks.Ascii):x2}])");
    }
}
