using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Gathers the attributes that say which messages are J1939 parameter groups.</summary>
internal sealed class FrameFormats
{
    public const string FormatAttribute = "VFrameFormat";
    public const string ProtocolAttribute = "ProtocolType";
    private const string J1939Format = "J1939PG";

    /// <summary>The protocols that build their identifiers as J1939 does.</summary>
    private static readonly string[] J1939Protocols = ["J1939", "ISO11783", "NMEA2000"];

    private readonly Dictionary<CanMessage, string> _formats = [];

    /// <summary>A format is given by its index in this list, unless the file has a list of its own.</summary>
    private List<string> _names = ["StandardCAN", "ExtendedCAN", "reserved", J1939Format];
    private string? _defaultFormat;
    private string? _defaultProtocol;

    public string? Protocol { get; set; }

    public void Set(CanMessage message, string format) => _formats[message] = format;

    /// <summary><c>BO_ "VFrameFormat" ENUM "StandardCAN","ExtendedCAN"</c></summary>
    public void ReadDefinition(TokenCursor cursor)
    {
        if (!cursor.Accept("BO_") || cursor.Take().Text != FormatAttribute || !cursor.Accept("ENUM"))
        {
            return;
        }

        _names = [];
        while (cursor.Current.Kind == TokenKind.Text)
        {
            _names.Add(cursor.Take().Text);
            cursor.Accept(",");
        }
    }

    /// <summary><c>"VFrameFormat" "J1939PG"</c></summary>
    public void ReadDefault(TokenCursor cursor)
    {
        switch (cursor.Take().Text)
        {
            case FormatAttribute:
                _defaultFormat = cursor.Take().Text;
                break;
            case ProtocolAttribute:
                _defaultProtocol = cursor.Take().Text;
                break;
        }
    }

    public bool IsJ1939(CanMessage message)
    {
        if (!message.Id.IsExtended)
        {
            return false;
        }

        if (_formats.TryGetValue(message, out var own))
        {
            return NameOf(own) == J1939Format;
        }

        var isJ1939Network = J1939Protocols.Contains(Protocol ?? _defaultProtocol, StringComparer.OrdinalIgnoreCase);
        return isJ1939Network || NameOf(_defaultFormat) == J1939Format;
    }

    private string? NameOf(string? format) =>
        int.TryParse(format, out var index) ? _names.ElementAtOrDefault(index) : format;
}
