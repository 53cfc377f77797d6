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
    public bool IsSame(byte[] left, byte[] right)
    {
        var interpreter = new Interpreter(_plan.Options.Limits);
        try
        {
            var one = Read(left, interpreter);
            var other = Read(right, interpreter);
            var startAlike = one.FirstPlace.Context == other.FirstPlace.Context;
            return startAlike && new Comparison(_used, interpreter).AreSame(one.Top, other.Top);
        }
        catch (DataException)
        {
            return false;
        }
    }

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

    private RecordArea Read(byte[] header, Interpreter interpreter)
    {
        var top = _plan.Begin(new MemorySource(header, whole: LongInput), interpreter);
        return RecordArea.Open(_plan.Records, top, interpreter);
    }

    private sealed class Comparison(HashSet<Field> used, Interpreter interpreter)
    {
        /// <summary>A parameter may lead back to a node that holds it.</summary>
        private readonly HashSet<Node> _met = [];

        public bool AreSame(Value? left, Value? right) =>
            (left, right) switch
            {
                (null, null) or (StreamValue, StreamValue) => true,
                (IntegerValue one, IntegerValue other) => one.Number == other.Number,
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

        /// <summary>Computed fields follow from those that are read.</summary>
        private bool HaveSameFields(Node left, Node right) =>
            left
                .Type.Fields.Where(field => used.Contains(field) && field.Kind != FieldKind.ValueInstance)
                .All(field => AreSame(ValueOf(left, field), ValueOf(right, field)));

        private Value? ValueOf(Node node, Field field) =>
            field.IsInstance ? interpreter.Get(node, field) : node.Slots[field.Slot]?.Value;
    }
}
