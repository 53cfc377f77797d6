using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Makes the cells of a layout's columns, and gathers the keys that do not fit their fields.</summary>
internal sealed class CellFactory(Layout layout)
{
    private readonly IntegerRanges _ranges = new(layout);
    private readonly Dictionary<(RawType, Conversion), ValueConverter> _converters = [];

    public HashSet<Diagnostic> Problems { get; } = [];

    /// <inheritdoc cref="RawTypes.OfComputed"/>
    public RawType? RawOf(Field instance) => RawTypes.OfComputed(instance, _ranges);

    public Cell Create(FieldPath path, CellForm form, RawType raw, Field field)
    {
        try
        {
            return Create(path, form, raw, field.Conversion);
        }
        catch (UsageException misfit)
        {
            Report(field, misfit.Message);
            return Create(path, form, raw, Conversion.None);
        }
    }

    public Cell Json(FieldPath path) => Create(path, CellForm.Json, RawTypes.Utf8, new Conversion { As = "jsonb" });

    /// <summary>Bytes that no key applies to: a switch's unlisted body, or a whole record.</summary>
    public Cell PlainBytes(FieldPath path, CellForm form) => Create(path, form, RawTypes.Bytes, Conversion.None);

    public void Report(Field field, string problem) =>
        Problems.Add(new Diagnostic(Severity.Error, field.Range, $"field '{field.Name}': {problem}"));

    private Cell Create(FieldPath path, CellForm form, RawType raw, Conversion conversion)
    {
        if (path.IsLenient)
        {
            conversion = conversion with { IsLenient = true };
        }

        if (!_converters.TryGetValue((raw, conversion), out var converter))
        {
            converter = ConversionCatalogue.Create(raw, conversion);
            _converters[(raw, conversion)] = converter;
        }

        return new Cell(path, form, raw, converter);
    }
}
