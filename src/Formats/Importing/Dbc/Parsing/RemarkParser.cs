using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Reads the statements that say more about a message or a signal, and adds what they say to it.</summary>
internal sealed class RemarkParser(TokenCursor cursor, List<CanMessage> messages, List<Diagnostic> warnings)
{
    public static readonly string[] Keywords =
    [
        .. "CM_ VAL_ VAL_TABLE_ SIG_VALTYPE_ SG_MUL_VAL_ BA_ BA_DEF_ BA_DEF_DEF_".Split(' '),
    ];

    private readonly ILookup<CanId, CanMessage> _messages = messages.ToLookup(message => message.Id);
    private readonly Dictionary<string, Dictionary<Int128, string>> _valueTables = [];
    private readonly FrameFormats _formats = new();

    /// <summary>These wait for the end, as statements know a signal by its short name.</summary>
    private readonly Dictionary<CanSignal, string> _longNames = [];

    public void Read()
    {
        switch (cursor.Take().Text)
        {
            case "CM_":
                ReadComment();
                break;
            case "VAL_":
                ReadLabels();
                break;
            case "VAL_TABLE_":
                _valueTables[cursor.ReadName("the name of the table")] = ReadValueTable();
                break;
            case "SIG_VALTYPE_":
                ReadValueType();
                break;
            case "SG_MUL_VAL_":
                ReadMultiplexing();
                break;
            case "BA_":
                ReadAttribute();
                break;
            case "BA_DEF_":
                _formats.ReadDefinition(cursor);
                break;
            default:
                _formats.ReadDefault(cursor);
                break;
        }
    }

    public void Finish()
    {
        messages.ForEach(message => message.IsJ1939 = _formats.IsJ1939(message));
        foreach (var (signal, name) in _longNames)
        {
            signal.Name = name;
        }
    }

    private void ReadComment()
    {
        var hasNumber = cursor.Peek(1).Kind == TokenKind.Number;
        var lacksSignal = cursor.Is("SG_") && cursor.Peek(2).Kind == TokenKind.Text;
        var isOnMessage = hasNumber && (cursor.Is("BO_") || lacksSignal);
        if (isOnMessage || cursor.Current.Kind == TokenKind.Number)
        {
            cursor.Accept("BO_", "SG_");
            var message = ReadMessage();
            var comment = cursor.ReadText("the comment");
            message?.Comment = comment;
        }
        else if (cursor.Accept("SG_"))
        {
            var signals = ReadSignals(ReadMessage());
            var comment = cursor.ReadText("the comment");
            signals.ForEach(signal => signal.Comment = comment);
        }
    }

    private void ReadLabels()
    {
        var isOnVariable = cursor.Current.IsWord;
        if (!isOnVariable)
        {
            var signals = ReadSignals(ReadMessage());
            var labels = cursor.Current.IsWord && !cursor.IsAtStatementEnd() ? FindValueTable() : ReadValueTable();
            signals.ForEach(signal => signal.Labels = labels);
        }
    }

    private Dictionary<Int128, string>? FindValueTable()
    {
        var start = cursor.Current;
        var name = cursor.ReadName("the name of a table");
        if (!_valueTables.TryGetValue(name, out var table))
        {
            warnings.Add(start.Warning($"This is skipped, as no VAL_TABLE_ above it is called '{name}'."));
        }

        return table;
    }

    private Dictionary<Int128, string> ReadValueTable()
    {
        var labels = new Dictionary<Int128, string>();
        while (!cursor.IsAtStatementEnd())
        {
            var start = cursor.Current;
            var value = cursor.ReadNumber("a raw value");
            var label = cursor.ReadText("its label");
            if (value.Places == 0 && value.Units >= long.MinValue && value.Units <= ulong.MaxValue)
            {
                labels[(Int128)value.Units] = label;
            }
            else
            {
                warnings.Add(start.Warning("This label is skipped, as its value is no integer of 64 bits."));
            }

            cursor.Accept(",");
        }

        return labels;
    }

    private void ReadValueType()
    {
        var signals = ReadSignals(ReadMessage());
        cursor.Accept(":");
        var isFloat = cursor.ReadInteger("the type of the signal", min: 0, max: 2) > 0;
        signals.ForEach(signal => signal.IsFloat = isFloat);
    }

    /// <summary><c>256 Signal Multiplexer 1-1, 4-7</c></summary>
    private void ReadMultiplexing()
    {
        var message = ReadMessage();
        var signals = ReadSignals(message);
        var multiplexer = ReadSignals(message).FirstOrDefault();
        var ranges = new List<ValueRange>();
        do
        {
            var first = ReadMultiplexerValue(min: 0);
            ranges.Add(new ValueRange(first, Last: cursor.Accept("-") ? ReadMultiplexerValue(first) : first));
            cursor.Accept(",");
        } while (!cursor.IsAtStatementEnd());

        foreach (var signal in multiplexer is null ? [] : signals)
        {
            // The first line replaces the value of the signal's own mark, and further ones add to it.
            if (signal.Multiplexer != multiplexer)
            {
                signal.MultiplexerValues.Clear();
            }

            signal.Multiplexer = multiplexer;
            signal.MultiplexerValues.AddRange(ranges);
        }
    }

    private ulong ReadMultiplexerValue(ulong min) =>
        (ulong)cursor.ReadInteger("a value of the multiplexer", min, ulong.MaxValue);

    private void ReadAttribute()
    {
        switch (cursor.Take().Text)
        {
            case FrameFormats.ProtocolAttribute:
                _formats.Protocol = cursor.Take().Text;
                break;
            case FrameFormats.FormatAttribute when cursor.Accept("BO_") && ReadMessage() is { } message:
                _formats.Set(message, cursor.Take().Text);
                break;
            case "SystemMessageLongSymbol" when cursor.Accept("BO_") && ReadMessage() is { } message:
                message.Name = ReadLongName() ?? message.Name;
                break;
            case "SystemSignalLongSymbol" when cursor.Accept("SG_"):
                var signals = ReadSignals(ReadMessage());
                var name = ReadLongName();
                signals.ForEach(signal => _longNames[signal] = name ?? signal.Name);
                break;
        }
    }

    private string? ReadLongName() => cursor.ReadText("the long name") is { Length: > 0 } name ? name : null;

    private CanMessage? ReadMessage()
    {
        var start = cursor.Current;
        var message = _messages[cursor.ReadId()].LastOrDefault();
        if (message is null)
        {
            warnings.Add(start.Warning("This is skipped, as no message has this id."));
        }

        return message;
    }

    /// <summary>A message may have several signals of one name.</summary>
    private List<CanSignal> ReadSignals(CanMessage? message)
    {
        var start = cursor.Current;
        var name = cursor.ReadName("the name of a signal");
        var signals = message?.Signals.FindAll(signal => signal.Name == name) ?? [];
        if (message is not null && signals.Count == 0)
        {
            warnings.Add(start.Warning($"This is skipped, as '{message.Name}' has no signal '{name}'."));
        }

        return signals;
    }
}
