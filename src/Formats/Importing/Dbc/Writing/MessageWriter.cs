using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Dbc.Writing;

/// <summary>
/// Writes the type of one message: the frame's bytes, and an instance for each signal. Signals may overlap and mix byte
/// orders, so they cannot be the fields of a sequence.
/// </summary>
internal sealed class MessageWriter
{
    private const int MaxComparisonsInTurn = 100;

    /// <summary>These may name a column, but an expression would not take them for a name.</summary>
    private static readonly string[] Operators = ["and", "or", "not", "true", "false", "sizeof", "bitsizeof"];

    private readonly CanMessage _message;
    private readonly KsyType _type;
    private readonly NameScope _names = new();
    private readonly Dictionary<CanSignal, string> _ids;
    private readonly Dictionary<CanSignal, string> _labelIds = [];

    /// <summary>Instances with no column, for raw values that others need and a signal's own cannot give.</summary>
    private readonly Dictionary<CanSignal, string> _rawIds = [];
    private readonly string _data;

    private MessageWriter(CanMessage message, KsyType type)
    {
        _message = message;
        _type = type;

        // Signals choose their names first, so that nothing of ours changes one.
        var ids = _names.ClaimAll([.. message.Signals.Select(signal => signal.Name)]);
        _ids = message.Signals.Zip(ids).ToDictionary();
        foreach (var signal in message.Signals.Where(signal => signal.Labels?.Count > 0))
        {
            _labelIds[signal] = _names.Claim($"{_ids[signal]}_label");
        }

        _data = _names.Claim("data");
    }

    public static KsyType Write(KsyLayout layout, CanMessage message, string table)
    {
        var type = layout.AddType(table, Describe(message));
        if (type.Name != table)
        {
            type.Keys.Add(("-table", YamlText.Quote(table)));
        }

        new MessageWriter(message, type).WriteInto(layout);
        return type;
    }

    /// <summary>About the most keys and values that the layout needs for a message.</summary>
    public static long MostYamlValues(CanMessage message)
    {
        const int OfMessage = 40;
        const int OfInstance = 12;
        var labelled = message.Signals.Where(signal => signal.Labels?.Count > 0);
        var ofLabels = labelled.Sum(signal => OfInstance + (2L * signal.Labels!.Count));
        return OfMessage + ((long)OfInstance * message.Signals.Count) + ofLabels;
    }

    private static string Describe(CanMessage message)
    {
        var id = message.IsJ1939 ? $"J1939 parameter group {message.Id.Group}" : $"CAN id {message.Id}";
        return Lines(message.Comment, $"{message.Name}, {id}.")!;
    }

    private static string? Lines(params string?[] texts)
    {
        var lines = texts.Where(text => !string.IsNullOrWhiteSpace(text)).Select(text => text!.Trim());
        return string.Join('\n', lines) is { Length: > 0 } joined ? joined : null;
    }

    private static string IsIn(ValueRange range, string value) =>
        range.First == range.Last
            ? $"{value} == {range.First}"
            : $"{value} >= {range.First} and {value} <= {range.Last}";

    /// <summary>Brackets keep a long list within the depth that an expression may have.</summary>
    private static string AnyOf(List<string> tests) =>
        tests.Count <= MaxComparisonsInTurn
            ? string.Join(" or ", tests)
            : $"({AnyOf(tests[..(tests.Count / 2)])}) or ({AnyOf(tests[(tests.Count / 2)..])})";

    private void WriteInto(KsyLayout layout)
    {
        var rows = SignalRows.Split(_message.Signals);
        AddData();
        if (_message.IsJ1939)
        {
            AddAddresses();
        }

        AddRawValues(isSplit: rows.Count > 1);
        AddSignals(_type, rows[0], owner: "");
        for (var number = 2; number <= rows.Count; number++)
        {
            var part = layout.AddType($"{_type.Name}_part_{number}", $"More signals of {_message.Name}.");
            AddSignals(part, rows[number - 1], owner: "_parent.");
            var field = KsyField.OfType(part.Name).Named(_names.Claim($"part_{number}")).Repeated(1);
            _type.Sequence.Add(field.Commented("a table of its own, as one row cannot hold all the signals"));
        }
    }

    /// <summary>A fixed size takes one bounds check. It will do unless some signals are not in every frame.</summary>
    private void AddData()
    {
        if (_message.Signals.Count == 0)
        {
            return;
        }

        var always = _message.Signals.Where(signal => signal.Multiplexer is null && !MayBeCutOff(signal));
        var leastBytes = always.Select(signal => signal.Bits.EndByte).DefaultIfEmpty().Max();
        var isFixed = _message.Signals.TrueForAll(signal => signal.Bits.EndByte <= leastBytes);
        var data = isFixed ? KsyField.OfSize(leastBytes) : KsyField.Empty.With("size-eos", true);
        _type.Sequence.Add(data.Named(_data).Unstored());
    }

    private void AddAddresses()
    {
        Add("j1939_priority", "(_parent.can_id >> 26) & 0x7", "From 0, the most urgent, to 7.");
        Add("j1939_source", "_parent.can_id & 0xff", "The address of the sender.");
        if (_message.Id.HasDestination)
        {
            Add("j1939_destination", "(_parent.can_id >> 8) & 0xff", "The address of the receiver, or 255 for all.");
        }

        void Add(string name, string value, string doc) =>
            _type.Instances.Add(KsyField.Empty.Named(_names.Claim(name), doc).With("value", value));
    }

    private void AddRawValues(bool isSplit)
    {
        var switches = _message.Signals.Select(signal => signal.Multiplexer).OfType<CanSignal>().ToHashSet();
        var needed = _message.Signals.FindAll(signal => switches.Contains(signal) && (isSplit || !GivesRaw(signal)));
        needed.ForEach(signal => _rawIds[signal] = _names.Claim($"{_ids[signal]}_raw"));
        foreach (var signal in needed)
        {
            var raw = KsyField.Computed(_rawIds[signal], signal.Raw(_data));
            _type.Instances.Add(raw.With("if", ConditionOf(signal, owner: "")));
        }
    }

    /// <param name="owner">What leads from the type to the message's own fields.</param>
    private void AddSignals(KsyType type, List<CanSignal> signals, string owner)
    {
        foreach (var signal in signals)
        {
            var id = _ids[signal];
            var raw = signal.Raw(owner + _data);
            var condition = ConditionOf(signal, owner);
            type.Instances.Add(signal.Physical(raw).With("if", condition).Named(id, Describe(signal)));
            if (_labelIds.TryGetValue(signal, out var labelId))
            {
                type.Instances.Add(signal.Label(GivesRaw(signal) ? id : raw).With("if", condition).Named(labelId));
            }
        }
    }

    /// <summary>A multiplexer that is absent itself makes the condition absent, and so the signal.</summary>
    private string? ConditionOf(CanSignal signal, string owner)
    {
        var isInFrame = MayBeCutOff(signal) ? $"{owner}{_data}.size >= {signal.Bits.EndByte}" : null;
        if (signal.Multiplexer is not { } multiplexer)
        {
            return isInFrame;
        }

        var value = owner + _rawIds.GetValueOrDefault(multiplexer, _ids[multiplexer]);
        var isChosen = AnyOf(signal.MultiplexerValues.ConvertAll(range => IsIn(range, value)));
        return isInFrame is null ? isChosen : $"{isInFrame} and ({isChosen})";
    }

    private bool MayBeCutOff(CanSignal signal) => signal.Bits.EndByte > _message.PromisedBytes;

    private bool GivesRaw(CanSignal signal) => signal.KeepsRawValue() && !Operators.Contains(_ids[signal]);

    private string? Describe(CanSignal signal)
    {
        var letters = signal.Name.Replace("_", "");
        var isRecognisable = _ids[signal].Replace("_", "").Equals(letters, StringComparison.OrdinalIgnoreCase);
        var unit = string.IsNullOrWhiteSpace(signal.Unit) ? null : $"Unit: {signal.Unit}";
        return Lines(signal.Comment, unit, isRecognisable ? null : $"Signal: {signal.Name}");
    }
}
