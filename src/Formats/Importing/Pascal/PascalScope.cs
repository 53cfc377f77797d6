using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Pascal;

/// <param name="Range">The values of an ordinal type.</param>
internal sealed record PascalType(Shape Shape, (Int128 Low, Int128 High)? Range = null)
{
    /// <summary>The type of an array's first index.</summary>
    public PascalType? Index { get; init; }

    /// <summary>The width of an ordinal type in a bit-packed record or array.</summary>
    public int? PackedBits => Range is var (low, high) ? IntegerShape.BitsFor(low, high) : null;
}

/// <param name="Type">The enum, character or boolean type of the value; null for an integer.</param>
internal sealed record PascalValue(Int128 Number, PascalType? Type = null);

/// <summary>The types and constants that the units read so far have declared.</summary>
internal sealed class PascalScope
{
    private readonly Dictionary<string, PascalType> _types = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, PascalValue?> _constants = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, DiagnosticException> _unknownConstants = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _textLengths = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>While a record is read, the steps that bring back what its own declarations hide.</summary>
    private Stack<Action>? _hidden;

    /// <summary>For each routine that is being read, the steps that take back what it has declared.</summary>
    private readonly Stack<Stack<Action>> _routines = [];

    public void EnterRoutine() => _routines.Push([]);

    public void LeaveRoutine()
    {
        if (_routines.TryPop(out var steps))
        {
            steps.ToList().ForEach(undo => undo());
        }
    }

    /// <summary>Reads a record, whose constants and types hide those around it only until it ends.</summary>
    public T WithinRecord<T>(Func<T> read)
    {
        var outer = _hidden;
        _hidden = [];
        try
        {
            return read();
        }
        finally
        {
            _hidden.ToList().ForEach(restore => restore());
            _hidden = outer;
        }
    }

    public void AddType(string name, PascalType type) => Set(_types, name, type);

    public void AddConstant(string name, PascalValue value) => Set(_constants, name, value);

    public void AddText(string name, int length) => Set(_textLengths, name, length);

    public int? LengthOf(string text) => _textLengths.TryGetValue(text, out var length) ? length : null;

    public void AddUnknownConstant(string name, DiagnosticException cause)
    {
        Set(_constants, name, null);
        _unknownConstants[name] = cause;
    }

    public PascalType? FindType(string name, PascalSettings settings) =>
        _types.GetValueOrDefault(name) ?? PascalBuiltIns.Find(name, settings);

    public PascalType TypeOf(Token name, PascalSettings settings) =>
        FindType(name.Text, settings)
        ?? new PascalType(
            new Unmappable(
                name.Error(
                    $"The type '{name.Text}' is not declared.{Suggestions.DidYouMean(name.Text, _types.Keys)} "
                        + "Name the folder of its unit with -I DIR, or add its declaration."
                )
            )
        );

    public PascalValue ValueOf(Token name, PascalSettings settings) =>
        _constants.GetValueOrDefault(name.Text)
        ?? name.Text.ToUpperInvariant() switch
        {
            "FALSE" => new PascalValue(0, PascalBuiltIns.Boolean),
            "TRUE" => new PascalValue(1, PascalBuiltIns.Boolean),
            "MAX_PATH" => new PascalValue(260),
            "MAXBYTE" => new PascalValue(byte.MaxValue),
            "MAXWORD" => new PascalValue(ushort.MaxValue),
            "MAXSMALLINT" => new PascalValue(short.MaxValue),
            "MAXINT" => new PascalValue(PascalBuiltIns.Find("Integer", settings)!.Range!.Value.High),
            "MAXLONGINT" => new PascalValue(int.MaxValue),
            _ => throw _unknownConstants.GetValueOrDefault(name.Text)
                ?? name.Error(
                    $"The constant '{name.Text}' is not "
                        + $"declared.{Suggestions.DidYouMean(name.Text, _constants.Keys)} Name the folder of its unit "
                        + "with -I DIR, or add its declaration."
                ),
        };

    private void Set<T>(Dictionary<string, T> table, string name, T value)
    {
        _routines.TryPeek(out var routine);
        if (table.TryGetValue(name, out var outer))
        {
            (_hidden ?? routine)?.Push(() => table[name] = outer);
        }
        else
        {
            routine?.Push(() => table.Remove(name));
        }

        table[name] = value;
    }
}
