using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// Finds the raw type of a column's values, and the writer that stores them. It gathers the keys that do not fit.
/// </summary>
internal sealed class CellFactory(Layout layout)
{
    private static readonly RawType Utf8 = new(TypeKind.Text) { Encoding = TextEncoding.Utf8 };
    private static readonly RawType Bytes = new(TypeKind.Bytes);

    private readonly IntegerRanges _ranges = new(layout);
    private readonly Dictionary<(RawType, Conversion), CellWriter> _writers = [];

    public HashSet<Diagnostic> Problems { get; } = [];

    public static RawType RawOf(Reading reading)
    {
        var range = reading is UserReading ? IntegerRange.OfBits(64, isSigned: false) : IntegerRanges.Of(reading);
        RawType Number(EnumType? labels, int? bits) =>
            new(labels is null ? TypeKind.Integer : TypeKind.Enum)
            {
                Min = range.Min,
                Max = range.Max,
                Bits = bits,
                Enum = labels,
            };
        var window = reading.SharedWindow();
        var bits =
            window?.Process is null && StaticSizes.SizeOf(window) is < 1 << 27 and var size ? size * 8 : (int?)null;
        return reading switch
        {
            BitsReading { IsBoolean: true } => new RawType(TypeKind.Boolean)
            {
                Min = 0,
                Max = 1,
                Bits = 1,
            },
            BitsReading field => Number(field.Enum, field.Bits),
            IntegerReading integer => Number(integer.Enum, integer.Bytes * 8),
            FloatReading real => new RawType(TypeKind.Float) { Bits = real.Bytes * 8 },
            TextReading text => new RawType(TypeKind.Text) { Encoding = text.Encoding, Bits = bits },
            BytesReading => Bytes with { Bits = bits },
            _ => Number(null, null),
        };
    }

    /// <summary>The one raw type that holds all the given ones, if there is one.</summary>
    public static RawType? Widest(IEnumerable<RawType> types) =>
        types
            .Cast<RawType?>()
            .Aggregate(
                (left, right) =>
                {
                    if (left is null || right is null || left == right)
                    {
                        return left;
                    }

                    var both = new RawType(left.Kind)
                    {
                        Min = Int128.Min(left.Min, right.Min),
                        Max = Int128.Max(left.Max, right.Max),
                        Enum = left.Enum,
                    };
                    return (left.Kind, right.Kind) switch
                    {
                        (TypeKind.Integer or TypeKind.Boolean, TypeKind.Integer or TypeKind.Boolean) => both with
                        {
                            Kind = TypeKind.Integer,
                        },
                        (TypeKind.Integer or TypeKind.Float, TypeKind.Integer or TypeKind.Float) => new RawType(
                            TypeKind.Float
                        )
                        {
                            Bits = 64,
                        },
                        (TypeKind.Enum, TypeKind.Enum) when left.Enum == right.Enum => both,
                        (TypeKind.Text, TypeKind.Text) => left.Encoding == right.Encoding
                            ? left with
                            {
                                Bits = null,
                            }
                            : Utf8,
                        (TypeKind.Bytes, TypeKind.Bytes) => Bytes,
                        _ => null,
                    };
                }
            );

    /// <summary>The raw type of a value instance, or of its items; null if they are not scalars.</summary>
    public RawType? RawOf(Field instance)
    {
        var type = instance.Type.Item ?? instance.Type;
        var range = type.Kind == TypeKind.User ? IntegerRange.OfBits(64, isSigned: false) : _ranges.Of(instance);
        return type.Kind switch
        {
            TypeKind.Integer or TypeKind.Enum => new RawType(type.Kind)
            {
                Min = range.Min,
                Max = range.Max,
                Enum = type.Enum,
                IsComputed = true,
            },
            TypeKind.User when type.User is { Intrinsic: not Intrinsic.None } => new RawType(TypeKind.Integer)
            {
                Min = range.Min,
                Max = range.Max,
                IsComputed = true,
            },
            TypeKind.Boolean => new RawType(type.Kind)
            {
                Min = 0,
                Max = 1,
                IsComputed = true,
            },
            TypeKind.Float => new RawType(type.Kind) { IsComputed = true },
            TypeKind.Text => Utf8 with { IsComputed = true },
            TypeKind.Bytes => Bytes with { IsComputed = true },
            _ => null,
        };
    }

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

    public Cell Json(FieldPath path) => Create(path, CellForm.Json, Utf8, new Conversion { As = "jsonb" });

    /// <summary>Bytes that no key applies to: a switch's unlisted body, or a whole record.</summary>
    public Cell PlainBytes(FieldPath path, CellForm form) => Create(path, form, Bytes, Conversion.None);

    public void Report(Field field, string problem) =>
        Problems.Add(new Diagnostic(Severity.Error, field.Position, $"field '{field.Name}': {problem}"));

    private Cell Create(FieldPath path, CellForm form, RawType raw, Conversion conversion)
    {
        var key = (raw, path.IsLenient ? conversion with { IsLenient = true } : conversion);
        if (!_writers.TryGetValue(key, out var writer))
        {
            _writers[key] = writer = CellWriters.Create(raw, key.Item2);
        }

        return new Cell(path, form, raw, writer);
    }
}
