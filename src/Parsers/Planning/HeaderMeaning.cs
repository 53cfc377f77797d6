using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Planning;

/// <summary>
/// The part of a header that decides what the records' bytes mean, such as a date, a gain or a byte order.
/// A count of the records, or a bound that they are checked against, changes no value and is no part of it.
/// </summary>
internal sealed class HeaderMeaning
{
    /// <summary>Stands for the input behind a header, whose size a count may be worked out from.</summary>
    private static readonly MemorySource LongInput = new(default, start: 1L << 48);

    private readonly ReadPlan _plan;
    private readonly HashSet<Field> _used;

    public HeaderMeaning(ReadPlan plan)
    {
        _plan = plan;
        var records = plan.Records;
        HashSet<UserType> holders = [records.Top, .. records.Containers.SelectMany(LayoutWalk.UserTypes)];
        var mentioned = RecordExpressions(plan).Concat(holders.SelectMany(LayoutWalk.EndianExpressions)).Mentions();
        _used = LayoutWalk.Closure(mentioned, field => field.Value is null ? [] : field.Expressions().Mentions());
        _used.Remove(records.Field);

        // Every way into the header starts at a type that holds the records.
        Matters = _used.Except(records.Containers).Any(field => holders.Contains(field.Owner)) || StartsState(records);
        _used.UnionWith(records.Containers);
    }

    /// <summary>False if no header can change a record's values.</summary>
    public bool Matters { get; }

    /// <summary>Whether the records use a value that lies behind this header, such as a gain in a footer.</summary>
    public bool ReachesPast(byte[]? header) => Matters && header is not null && !IsSame(header, header);

    /// <summary>Whether the same bytes give the same values under both headers. In doubt they do not.</summary>
    public bool IsSame(byte[] left, byte[] right) => Compare(left, right, mayFillIn: false);

    /// <summary>
    /// Whether the later header only fills in zeros of the earlier, and so gives records a value that was absent, such
    /// as a start time that the writer leaves for when it closes the file.
    /// </summary>
    public bool IsFilledIn(byte[] earlier, byte[] later) => Compare(earlier, later, mayFillIn: true);

    /// <summary>Whether the header has a say in the state of the first record.</summary>
    private static bool StartsState(RecordStream records)
    {
        var steps = records.Containers.Append(records.Field);
        var header = steps.SelectMany(step => step.Owner.Sequence.Where(field => field != step));
        var firstValues = records.Top.State?.FirstValues.SelectMany(update => update.Expressions) ?? [];
        return firstValues.Mentions().Any() || header.Any(field => field.SetsState(field.Reading));
    }

    private static IEnumerable<Expr> RecordExpressions(ReadPlan plan)
    {
        var record = plan.Records.Field;
        var types = LayoutWalk.Closure(record.UserTypes(), type => type.Fields.SelectMany(LayoutWalk.UserTypes));
        var fields = types.SelectMany(type => type.Fields).Where(plan.Use.InRecord.Contains).Except([record]).ToList();
        var sizes = record.Reading.Alternatives().Select(reading => reading.SharedWindow()?.Size).OfType<Expr>();
        return
        [
            .. sizes,
            .. fields.SelectMany(LayoutWalk.ExtentExpressions),
            .. fields.Append(record).SelectMany(ValueExpressions),
            .. types.SelectMany(LayoutWalk.OwnExpressions),
        ];
    }

    private static IEnumerable<Expr> ValueExpressions(Field field) =>
        field.ContentExpressions().Where(part => !field.Validations.Any(check => ReferenceEquals(check.Test, part)));

    private bool Compare(byte[] left, byte[] right, bool mayFillIn)
    {
        var interpreter = new Interpreter(_plan.Options.Limits);
        try
        {
            var one = Read(left, interpreter);
            var other = Read(right, interpreter);
            var startAlike = one.FirstPlace.Context == other.FirstPlace.Context;
            var comparison = new Comparison(_used, interpreter, mayFillIn);
            var agree = startAlike && comparison.AreSame(one.Top, other.Top);
            return agree && (!mayFillIn || comparison.GainsValue(one.Top, other.Top));
        }
        catch (DataException)
        {
            return false;
        }
    }

    private RecordArea Read(byte[] header, Interpreter interpreter)
    {
        var top = _plan.Begin(new MemorySource(header, whole: LongInput), interpreter);
        return RecordArea.Open(_plan.Records, top, interpreter);
    }

    /// <param name="mayFillIn">A zero on the left agrees with any number.</param>
    private sealed class Comparison(HashSet<Field> used, Interpreter interpreter, bool mayFillIn)
    {
        /// <summary>A parameter may lead back to a node that holds it.</summary>
        private readonly HashSet<Node> _met = [];

        public bool AreSame(Value? left, Value? right) =>
            (left, right) switch
            {
                (null, null) or (StreamValue, StreamValue) => true,
                (IntegerValue one, IntegerValue other) => one.Number == other.Number || (mayFillIn && one.Number == 0),
                (EnumValue one, EnumValue other) => one.Number == other.Number,
                (FloatValue one, FloatValue other) => one.Number.Equals(other.Number),
                (BooleanValue one, BooleanValue other) => one == other,
                (BytesValue one, BytesValue other) => one.Bytes.Span.SequenceEqual(other.Bytes.Span),
                (TextValue one, TextValue other) => one.Bytes.Span.SequenceEqual(other.Bytes.Span),
                (ArrayValue one, ArrayValue other) => one.Items.Count == other.Items.Count
                    && one.Items.Zip(other.Items, AreSame).All(isSame => isSame),
                (Node one, Node other) => one.Type == other.Type && (!_met.Add(one) || HaveSameFields(one, other)),
                _ => false,
            };

        /// <summary>Whether a conditional instance that records use is absent on the left alone.</summary>
        public bool GainsValue(Node left, Node right) =>
            left.Type.Fields.Where(used.Contains).Any(field => GainsValue(left, right, field));

        private bool GainsValue(Node left, Node right, Field field)
        {
            if (field is { Kind: FieldKind.ValueInstance, If: not null })
            {
                return ValueOf(left, field) is null && ValueOf(right, field) is not null;
            }

            return field.Kind == FieldKind.Sequence
                && ValueOf(left, field) is Node one
                && ValueOf(right, field) is Node other
                && GainsValue(one, other);
        }

        /// <summary>Computed fields follow from those that are read.</summary>
        private bool HaveSameFields(Node left, Node right) =>
            left
                .Type.Fields.Where(field => used.Contains(field) && field.Kind != FieldKind.ValueInstance)
                .All(field => AreSame(ValueOf(left, field), ValueOf(right, field)));

        private Value? ValueOf(Node node, Field field) =>
            field.IsInstance ? interpreter.Get(node, field) : node.Slots[field.Slot]?.Value;
    }
}
