using Ingest.Parsers.Importing.Shapes;
using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Language;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Importing.Pascal;

/// <param name="Range">The values of an ordinal type.</param>
internal sealed record PascalType(Shape Shape, (Int128 Low, Int128 High)? Range = null);

/// <param name="Type">The enum, character or boolean type of the value; null for an integer.</param>
internal sealed record PascalValue(Int128 Number, PascalType? Type = null);

/// <summary>The types and constants that the units read so far have declared.</summary>
internal sealed class PascalScope
{
    private readonly Dictionary<string, PascalType> _types = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, PascalValue> _constants = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, DiagnosticException> _unknownConstants = new(StringComparer.OrdinalIgnoreCase);

    public void AddType(string name, PascalType type) => _types[name] = type;

    public void AddConstant(string name, PascalValue value) => _constants[name] = value;

    public void AddUnknownConstant(string name, DiagnosticException cause)
    {
        _constants.Remove(name);
        _unknownConstants[name] = cause;
    }

    public PascalType? FindType(string name, PascalSettings settings) => _types.GetValueOrDefault(name) ?? PascalBuiltIns.Find(name, settings);

    public PascalType TypeOf(Token name, PascalSettings settings) => FindType(name.Text, settings) ?? new PascalType(new Unmappable(name.Error(
        $"The type '{name.Text}' is not declared.{Suggestions.DidYouMean(name.Text, _types.Keys)} Name the folder of its unit with -I DIR, or add its declaration.")));

    public PascalValue ValueOf(Token name) => _constants.GetValueOrDefault(name.Text) ?? name.Text.ToUpperInvariant() switch
    {
        "FALSE" => new PascalValue(0, PascalBuiltIns.Boolean),
        "TRUE" => new PascalValue(1, PascalBuiltIns.Boolean),
        "MAX_PATH" => new PascalValue(260),
        "MAXBYTE" => new PascalValue(byte.MaxValue),
        "MAXWORD" => new PascalValue(ushort.MaxValue),
        "MAXLONGINT" => new PascalValue(int.MaxValue),
        _ => throw _unknownConstants.GetValueOrDefault(name.Text) ?? name.Error(
            $"The constant '{name.Text}' is not declared.{Suggestions.DidYouMean(name.Text, _constants.Keys)} Name the folder of its unit with -I DIR, or add its declaration."),
    };
}
