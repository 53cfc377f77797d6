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
    private readonly Dictionary<int, KsyType> _shortStrings = [];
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
                $"'{chosen.Names[0]}' holds no data, so a file cannot be a run of it. Name another type with --record."
            );
        }

        var table = Names.Snake(((RecordShape)chosen.Definition).Definition.Name ?? chosen.Names[0]);
        FileOutline.Write(
            layout,
            options,
            record.Field.Named(table),
            header,
            PartOf(choice.Named(options.Footer, "--footer"))
        );
        return new ImportedLayout(KsyWriter.Write(layout), [.. warnings, .. _assumptions.Values]);
    }

    private FilePart? PartOf(Candidate<Shape>? candidate) =>
        candidate?.Definition switch
        {
            null => null,
            Unmappable unmappable => throw unmappable.Cause!,
            RecordShape { Definition.IsVariable: true } shape => new FilePart(FieldOf(shape, candidate.Names[0]), null),
            var shape => new FilePart(FieldOf(shape, candidate.Names[0]).With("size", shape.Bytes), shape.Bytes),
        };

    /// <param name="name">Names the type of the field, if the source does not.</param>
    private KsyField FieldOf(Shape shape, string name) =>
        shape switch
        {
            ValueShape value => value.Field,
            IntegerShape integer => IntegerField(integer, name),
            ShortStringShape text => KsyField.OfType(ShortStringType(text).Name),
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
        return integer switch
        {
            { Role: IntegerRole.Boolean } => integer.Bits == 1 ? field : field.With("-as", "bool"),
            { Enum: { } labels } when integer.Bits is null || labels.Members.All(member => member.Value >= 0) =>
                field.With("enum", EnumOf(labels, name).Name),
            { Bits: not null, IsSigned: true } => field.With("-as", sign),
            _ => field,
        };
    }

    /// <summary>
    /// Text, bytes or a repeat. Layouts have no repeat of repeats, so further dimensions are laid end to end.
    /// </summary>
    private KsyField RunOf(Shape item, string? count, string name)
    {
        if (item is IntegerShape { Role: IntegerRole.Character or IntegerRole.Byte, Bits: null } unit)
        {
            var run = unit.Role == IntegerRole.Byte ? KsyField.Empty : KsyField.OfType("strz");
            run =
                unit.Bytes == 1
                    ? run
                    : run.With("encoding", $"UTF-{unit.Bytes * 8}{FileOutline.Spell(endian).ToUpperInvariant()}");
            return count is null ? run.With("size-eos", true) : run.WithYaml("size", Times(count, unit.Bytes));
        }

        var dimensions = new List<long>();
        for (
            ;
            item
                is ArrayShape
                {
                    Item: not IntegerShape { Role: IntegerRole.Character or IntegerRole.Byte, Bits: null }
                } row;
            item = row.Item
        )
        {
            dimensions.Add(row.Count);
        }

        var field = FieldOf(item, name);
        field =
            dimensions.Count == 0
                ? field
                : field with
                {
                    Comment = $"{count ?? "any number"} by {string.Join(" by ", dimensions)}, row after row",
                };
        return count is null
            ? field.RepeatedToEnd()
            : field
                .With("repeat", "expr")
                .WithYaml("repeat-expr", Times(count, dimensions.Aggregate(1L, (a, b) => a * b)));
    }

    private static string Times(string count, long factor) =>
        long.TryParse(count, out var number)
            ? (number * factor).ToString()
            : YamlText.Quote(
                factor == 1 ? count
                : count.Contains(' ') ? $"({count}) * {factor}"
                : $"{count} * {factor}"
            );

    private KsyEnum EnumOf(EnumDefinition definition, string name) =>
        _enums.TryGetValue(definition, out var known)
            ? known
            : _enums[definition] = layout.AddEnum(definition.Name ?? name, definition.Members);

    private KsyType TypeOf(RecordShape record, string name)
    {
        if (_types.TryGetValue(record.Definition, out var type))
        {
            return type;
        }

        if (++_depth > TokenCursor.MaxDepth)
        {
            throw new UsageException(
                $"'{name}' lies more than {TokenCursor.MaxDepth} records deep, which is more than a layout can hold."
            );
        }

        _types[record.Definition] = type = layout.AddType(record.Definition.Name ?? name, record.Definition.Doc);
        var ids = new NameScope();
        var members = record
            .Definition.Members.Select(member =>
                (Member: member, Id: member.Name is null ? null : ids.Claim(member.Name))
            )
            .ToList();
        var endBits = 0L;
        foreach (var (member, claimed) in members)
        {
            NoteAssumptions(member.Shape, member.Place);
            var id = claimed
                ?? ids.Claim(member.Shape is RecordShape { Definition.IsOverlay: true } ? "overlay" : "part");
            if (record.Definition.IsOverlay)
            {
                type.Instances.Add(
                    MemberField(member, id, type)
                        .With("pos", member.OffsetBits / 8)
                        .With("if", ConditionOf(member.Selector))
                );
                continue;
            }

            type.Sequence.AddRange(Padding(endBits, member.OffsetBits));
            type.Sequence.AddRange(
                member.Shape is ShortStringShape text
                    ? ShortString(text, id, ids, member.Doc)
                    : [MemberField(member, id, type)]
            );
            endBits = member.OffsetBits + member.Shape.UsedBits;
        }

        // An array that runs to the end of the input has taken any padding with it.
        if (
            !record.Definition.IsOverlay
            && record.Definition.Members is not [.., { Shape: CountedShape { Count: null } }]
        )
        {
            type.Sequence.AddRange(Padding(endBits, record.Bytes * 8));
        }

        _depth--;
        return type;
    }

    private KsyField MemberField(RecordMember member, string id, KsyType owner)
    {
        // Programs leave spare characters unset, and what happens to lie there must not reject the record as bad text.
        var shape =
            member.Shape is ArrayShape { Item: IntegerShape { Role: IntegerRole.Character, Bytes: 1 } unit } run
            && SpareName().IsMatch(id)
                ? run with
                {
                    Item = unit with { Role = IntegerRole.Byte },
                }
                : member.Shape;
        var field = FieldOf(shape, $"{owner.Name}_{id}").Named(id, member.Doc);
        return member.Name is null ? field.Unprefixed() : field;
    }

    private string? ConditionOf(Selector? selector)
    {
        if (selector is null)
        {
            return null;
        }

        var tag = $"_parent.{Names.Snake(selector.Tag)}";
        var labels = selector.TagShape.Enum is { } definition ? _enums[definition] : null;
        var number = labels is null ? tag : $"{tag}.to_i";
        return string.Join(
            " or ",
            selector.Ranges.SelectMany<(Int128 Low, Int128 High), string>(range =>
                selector.TagShape.Role switch
                {
                    IntegerRole.Boolean =>
                    [
                        range.High == 0 ? $"{tag} == 0"
                        : range.Low == 0 ? "true"
                        : $"{tag} != 0",
                    ],
                    IntegerRole.Character => Enumerable
                        .Range((int)range.Low, (int)(range.High - range.Low) + 1)
                        .Select(code => $"{tag} == {TextLiteral((char)code)}"),
                    _ when range.Low != range.High => [$"({number} >= {range.Low} and {number} <= {range.High})"],
                    _ when labels?.Members.FirstOrDefault(member => member.Value == range.Low) is { } named =>
                    [
                        $"{tag} == {labels.Name}::{named.Label}",
                    ],
                    _ => [$"{number} == {range.Low}"],
                }
            )
        );

        static string TextLiteral(char c) =>
            c == 0 ? "\"\""
            : char.IsAsciiLetterOrDigit(c) ? $"\"{c}\""
            : $"\"\\u{(int)c:x4}\"";
    }

    private static IEnumerable<KsyField> Padding(long fromBits, long toBits)
    {
        var leadingBits = Math.Min(Shape.AlignUp(fromBits, 8), toBits) - fromBits;
        var (bytes, trailingBits) = Math.DivRem(toBits - fromBits - leadingBits, 8);
        KsyField?[] fields =
        [
            UnusedBits(leadingBits),
            bytes > 0 ? KsyField.Padding(bytes) : null,
            UnusedBits(trailingBits),
        ];
        return fields.OfType<KsyField>();

        static KsyField? UnusedBits(long bits) =>
            bits > 0 ? KsyField.OfType($"b{bits}") with { Comment = "padding bits" } : null;
    }

    private static KsyField[] ShortString(ShortStringShape text, string id, NameScope ids, string? doc)
    {
        var length = ids.Claim($"len_{id}");
        return
        [
            KsyField.OfType("u1").Named(length).WithYaml("valid", $"{{max: {text.Capacity}}}").With("-column", false),
            KsyField.OfType("str").Named(id, doc).With("size", length),
            KsyField.Empty.With("size", $"{text.Capacity} - {length}") with
            {
                Comment = $"unused part of string[{text.Capacity}]",
            },
        ];
    }

    private KsyType ShortStringType(ShortStringShape text)
    {
        if (!_shortStrings.TryGetValue(text.Capacity, out var type))
        {
            _shortStrings[text.Capacity] = type = layout.AddType($"string_{text.Capacity}");
            type.Sequence.AddRange(ShortString(text, "value", new NameScope(), null));
        }

        return type;
    }

    private void NoteAssumptions(Shape shape, Place place)
    {
        if (shape.Assumption is { } assumption && !_assumptions.ContainsKey(assumption))
        {
            _assumptions[assumption] = place.Warning(assumption);
        }

        if (((shape as ArrayShape)?.Item ?? (shape as CountedShape)?.Item) is { } item)
        {
            NoteAssumptions(item, place);
        }
    }

    [GeneratedRegex("(^|_)(reserved|rsvd|resv|padding|unused|filler)_?[0-9]*$|^(pad|spare|dummy)_?[0-9]*$")]
    private static partial Regex SpareName();
}
