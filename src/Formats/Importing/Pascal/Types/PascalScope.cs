using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Pascal.Types;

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
            Undo(steps);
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
            Undo(_hidden);
            _hidden = outer;
        }
    }

    public void AddType(string name, PascalType type) => Set(_types, name, type);

    public void AddConstant(string name, PascalValue value) => Set(_constants, name, value);

    public void AddText(string name, int length) => Set(_textLengths, name, length);

    public int? LengthOf(string text) => _textLengths.TryGetValue(text, out var length) ? length : null;

    public void AddUnknownConstant(string name, DiagnosticException cause)
    {
        Set(_constants, name, value: null);
        _unknownConstants[name] = cause;
    }

    public PascalType? FindType(string name, PascalSettings settings) =>
        _types.GetValueOrDefault(name) ?? PascalBuiltIns.Find(name, settings);

    public PascalType TypeOf(Token name, PascalSettings settings) =>
        FindType(name.Text, settings) ?? new PascalType(new Unmappable(NotDeclared("type", name, _types.Keys)));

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
            _ => throw _unknownConstants.GetValueOrDefault(name.Text) ?? NotDeclared("constant", name, _constants.Keys),
        };

    private static DiagnosticException NotDeclared(string kind, Token name, IEnumerable<string> known) =>
        name.Error(
            $"The {kind} '{name.Text}' is not declared.{Suggestions.DidYouMean(name.Text, known)} "
                + "Name the folder of its unit with -I DIR, or add its declaration."
        );

    private static void Undo(Stack<Action> steps)
    {
        foreach (var step in steps)
        {
            step();
        }
    }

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
