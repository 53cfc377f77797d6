using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Shapes;

/// <summary>
/// Turns the shapes of C and Pascal records into the types of a layout, with their padding spelt out.
/// </summary>
internal sealed partial class ShapeWriter(KsyLayout layout, Endian endian)
{
    private readonly Dictionary<RecordDefinition, KsyType> _types = [];
    private readonly Dictionary<EnumDefinition, KsyEnum> _enums = [];
    private readonly ShortStrings _shortStrings = new(layout);
    private readonly Dictionary<string, Diagnostic> _assumptions = [];
    private int _depth;

    /// <summary>Writes the whole layout for the chosen definitions.</summary>
    /// <exception cref="DiagnosticException">One of them cannot be mapped.</exception>
    public ImportedLayout Write(RecordChoice<Shape> choice, ImportOptions options, IEnumerable<Diagnostic> warnings)
    {
        var chosen = choice.Record(options);
        var header = PartOf(choice.Named(options.Header, "--header"));
        var record = PartOf(chosen)!;
        if (record.Bytes == 0)
        {
            throw new UsageException(
                $"'{chosen.Names[0]}' holds no data, so it cannot be the record. Name another type with --record."
            );
        }

        var table = Names.Snake(((RecordShape)chosen.Definition).Definition.Name ?? chosen.Names[0]);
        var footer = PartOf(choice.Named(options.Footer, "--footer"));
        FileOutline.Write(layout, options, record.Field.Named(table), header, footer);
        return new ImportedLayout(KsyWriter.Write(layout), [.. warnings, .. _assumptions.Values]);
    }

    private FilePart? PartOf(Candidate<Shape>? candidate) =>
        candidate?.Definition switch
        {
            null => null,
            Unmappable unmappable => throw unmappable.Cause!,
            RecordShape { Definition.IsVariable: true } shape => new FilePart(
                FieldOf(shape, candidate.Names[0]),
                Bytes: null
            ),
            var shape => new FilePart(FieldOf(shape, candidate.Names[0]).With("size", shape.Bytes), shape.Bytes),
        };

    /// <param name="name">Names the type of the field, if the source does not.</param>
    private KsyField FieldOf(Shape shape, string name) =>
        shape switch
        {
            ValueShape value => value.Field,
            IntegerShape integer => IntegerField(integer, name),
            ShortStringShape text => KsyField.OfType(_shortStrings.TypeOf(text).Name),
            RecordShape { Definition.IsOverlay: true } overlay => KsyField
                .OfType(TypeOf(overlay, name).Name)
                .With("size", overlay.Bytes)
                .With("-lenient", true),
            RecordShape record => KsyField.OfType(TypeOf(record, name).Name),
            ArrayShape array => RunOf(array.Item, array.Count.ToString(), name),
            CountedShape counted => RunOf(counted.Item, counted.Count, name),
            _ => throw new InvalidOperationException($"{shape} has no place in a record."),
        };

    private KsyField IntegerField(IntegerShape integer, string name)
    {
        var sign = integer.IsSigned ? "signed" : "unsigned";
        if (integer.Bits is null && integer.Bytes is not (1 or 2 or 4 or 8))
        {
            return KsyField.OfSize(integer.Bytes).With("-as", sign).With("-endian", FileOutline.Spell(endian));
        }

        var field = KsyField.OfType(integer.Bits is { } bits ? $"b{bits}" : $"{sign[0]}{integer.Bytes}");
        if (integer.Role == IntegerRole.Boolean)
        {
            return integer.Bits == 1 ? field : field.With("-as", "bool");
        }

        // Bit fields are read without a sign, so they could never match a negative label.
        if (integer.Enum is { } labels && (integer.Bits is null || labels.Members.All(member => member.Value >= 0)))
        {
            return field.With("enum", EnumOf(labels, name).Name);
        }

        return integer is { Bits: not null, IsSigned: true } ? field.With("-as", sign) : field;
    }

    /// <summary>
    /// Text, bytes or a repeat. Layouts have no repeat of repeats, so further dimensions are laid end to end.
    /// </summary>
    private KsyField RunOf(Shape item, string? count, string name)
    {
        if (item is IntegerShape { IsCharacterOrByte: true } unit)
        {
            return TextOrBytes(unit, count);
        }

        var dimensions = new List<long>();
        while (item is ArrayShape { Item: not IntegerShape { IsCharacterOrByte: true } } row)
        {
            dimensions.Add(row.Count);
            item = row.Item;
        }

        var field = FieldOf(item, name);
        if (dimensions.Count > 0)
        {
            var rows = count ?? "any number";
            var inner = string.Join(" by ", dimensions);
            field = field.Commented($"{rows} by {inner}, row after row");
        }

        if (count is null)
        {
            return field.RepeatedToEnd();
        }

        var itemsInRow = dimensions.Aggregate(1L, (product, dimension) => product * dimension);
        return field.With("repeat", "expr").WithYaml("repeat-expr", Times(count, itemsInRow));
    }

    private KsyField TextOrBytes(IntegerShape unit, string? count)
    {
        var run = unit.Role == IntegerRole.Byte ? KsyField.Empty : KsyField.OfType("strz");
        if (unit.Bytes != 1)
        {
            var order = FileOutline.Spell(endian).ToUpperInvariant();
            run = run.With("encoding", $"UTF-{unit.Bytes * 8}{order}");
        }

        return count is null ? run.With("size-eos", true) : run.WithYaml("size", Times(count, unit.Bytes));
    }

    private static string Times(string count, long factor)
    {
        if (long.TryParse(count, out var number))
        {
            return (number * factor).ToString();
        }

        var operand = count.Contains(' ') ? $"({count})" : count;
        return YamlText.Quote(factor == 1 ? count : $"{operand} * {factor}");
    }

    private KsyEnum EnumOf(EnumDefinition definition, string name)
    {
        if (!_enums.TryGetValue(definition, out var labels))
        {
            labels = layout.AddEnum(definition.Name ?? name, definition.Members);
            _enums[definition] = labels;
        }

        return labels;
    }

    private KsyType TypeOf(RecordShape record, string name)
    {
        if (_types.TryGetValue(record.Definition, out var type))
        {
            return type;
        }

        if (_depth == TokenCursor.MaxDepth)
        {
            throw new UsageException(
                $"'{name}' lies more than {TokenCursor.MaxDepth} records deep, which is more than a layout can hold."
            );
        }

        type = layout.AddType(record.Definition.Name ?? name, record.Definition.Doc);
        _types[record.Definition] = type;
        _depth++;
        AddMembers(record, type);
        _depth--;
        return type;
    }

    private void AddMembers(RecordShape record, KsyType type)
    {
        var members = record.Definition.Members;
        var isOverlay = record.Definition.IsOverlay;

        // The source's own names are claimed first, so that made-up ones give way to them.
        var ids = new NameScope();
        var ownIds = members.Select(member => member.Name is null ? null : ids.Claim(member.Name)).ToList();
        var endBits = 0L;
        foreach (var (member, ownId) in members.Zip(ownIds))
        {
            NoteAssumptions(member.Shape, member.Place);
            var id = ownId
                ?? ids.Claim(member.Shape is RecordShape { Definition.IsOverlay: true } ? "overlay" : "part");
            if (isOverlay)
            {
                var field = MemberField(member, id, type).With("pos", member.OffsetBits / 8);
                type.Instances.Add(field.With("if", ConditionOf(member.Selector)));
                continue;
            }

            type.Sequence.AddRange(Padding(endBits, member.OffsetBits));
            if (member.Shape is ShortStringShape text)
            {
                type.Sequence.AddRange(ShortStrings.Fields(text, id, ids, member.Doc));
            }
            else
            {
                type.Sequence.Add(MemberField(member, id, type));
            }

            endBits = member.OffsetBits + member.Shape.UsedBits;
        }

        // An array that runs to the end of the input has taken any padding with it.
        var runsToEnd = members is [.., { Shape: CountedShape { Count: null } }];
        if (!isOverlay && !runsToEnd)
        {
            type.Sequence.AddRange(Padding(endBits, record.Bytes * 8));
        }
    }

    private KsyField MemberField(RecordMember member, string id, KsyType owner)
    {
        // Programs leave spare characters unset, and what happens to lie there must not reject the record as bad text.
        var shape = SpareName().IsMatch(id) ? TextAsBytes(member.Shape) : member.Shape;
        var field = FieldOf(shape, $"{owner.Name}_{id}").Named(id, member.Doc);
        return member.Name is null ? field.Unprefixed() : field;
    }

    private static Shape TextAsBytes(Shape shape)
    {
        if (shape is not ArrayShape { Item: IntegerShape { Role: IntegerRole.Character, Bytes: 1 } character } text)
        {
            return shape;
        }

        return text with
        {
            Item = character with { Role = IntegerRole.Byte },
        };
    }

    private string? ConditionOf(Selector? selector)
    {
        var labels = selector?.TagShape.Enum is { } definition ? _enums[definition] : null;
        return selector?.Condition(labels);
    }

    private static IEnumerable<KsyField> Padding(long fromBits, long toBits)
    {
        var leadingBits = Math.Min(Shape.AlignUp(fromBits, 8), toBits) - fromBits;
        var (bytes, trailingBits) = Math.DivRem(toBits - fromBits - leadingBits, 8);
        if (leadingBits > 0)
        {
            yield return UnusedBits(leadingBits);
        }

        if (bytes > 0)
        {
            yield return KsyField.Padding(bytes);
        }

        if (trailingBits > 0)
        {
            yield return UnusedBits(trailingBits);
        }

        static KsyField UnusedBits(long bits) => KsyField.OfType($"b{bits}").Commented("padding bits");
    }

    private void NoteAssumptions(Shape shape, Place place)
    {
        if (shape.Assumption is { } assumption && !_assumptions.ContainsKey(assumption))
        {
            _assumptions[assumption] = place.Warning(assumption);
        }

        var item = (shape as ArrayShape)?.Item ?? (shape as CountedShape)?.Item;
        if (item is not null)
        {
            NoteAssumptions(item, place);
        }
    }

    [GeneratedRegex("(^|_)(reserved|rsvd|resv|padding|unused|filler)_?[0-9]*$|^(pad|spare|dummy)_?[0-9]*$")]
    private static partial Regex SpareName();
}
