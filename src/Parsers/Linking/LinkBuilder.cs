using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Linking;

/// <summary>Adds the instances that read one field's bytes with other layouts to that field's type.</summary>
internal sealed class LinkBuilder(Field bytes, OptionNames names)
{
    private readonly UserType _owner = bytes.Owner;
    private readonly PayloadOffer _offer = bytes.Payload!;

    /// <param name="requests">Those that mean this field, each with its index among all.</param>
    /// <returns>A link for each of their layouts.</returns>
    /// <exception cref="UsageException">A parameter of an inner layout has no value, or a wrong one.</exception>
    public List<PayloadLink> Build(List<(int Index, PayloadRequest Item)> requests)
    {
        var firsts = requests.Select(request => request.Item).DistinctBy(request => request.Layout);
        var picked = AddValue(ValueOf(bytes));
        picked.If = AnyHolds([.. requests.SelectMany(request => TestsOf(request.Item))]);
        return [.. firsts.Select(first => AddLink(first, picked, AddChoice(first.Layout, requests)))];
    }

    private static Binary Compare(Expr left, BinaryOperator comparison, long right) =>
        new(comparison, left, new IntegerLiteral(right), DataType.Boolean);

    /// <summary>A sum, as 'or' would compute a number in a branch, and so again at its next use.</summary>
    private static Binary AnyHolds(List<Expr> tests) =>
        Compare(Exprs.Join(BinaryOperator.Add, [.. tests.Select(Exprs.ToInteger)]), BinaryOperator.Greater, 0);

    private static Expr IsWithin(Expr number, long first, long last) =>
        first == last
            ? Compare(number, BinaryOperator.Equal, first)
            : Exprs.Join(
                BinaryOperator.And,
                [
                    Compare(number, BinaryOperator.GreaterOrEqual, first),
                    Compare(number, BinaryOperator.LessOrEqual, last),
                ]
            );

    /// <summary>As in a message, no bytes may follow the last field, unless instances may point at them.</summary>
    private static Validation[] RulesOfEnd(Layout inner)
    {
        var records = RecordStream.Find(inner);
        if (records.Kind != StreamKind.Declared)
        {
            return [];
        }

        var instances = inner.Types.SelectMany(type => type.Instances).ToHashSet();
        if (new StreamUse(records, instances).HasPositionedParts)
        {
            return [];
        }

        var stream = new StreamOf(new CurrentItem(DataType.Of(inner.Root)));
        var position = new Call(Method.StreamPosition, stream, [], DataType.Integer);
        var size = new Call(Method.StreamSize, stream, [], DataType.Integer);
        var isAtEnd = new Binary(BinaryOperator.GreaterOrEqual, position, size, DataType.Boolean);
        return [new Validation(isAtEnd, "its end") { Reason = "some bytes follow the last field of the layout" }];
    }

    private static Expr ToLiteral(Value value) =>
        value switch
        {
            IntegerValue integer => new IntegerLiteral(integer.Number),
            FloatValue real => new FloatLiteral(real.Number),
            BooleanValue flag => new BooleanLiteral(flag.IsTrue),
            EnumValue named => new EnumLiteral(named.Type, named.Number),
            TextValue text => new TextLiteral(System.Text.Encoding.UTF8.GetString(text.Bytes.Span)),
            _ => new BytesLiteral(((BytesValue)value).Bytes.ToArray()),
        };

    /// <summary>The request picks the bytes if any of these holds.</summary>
    private List<Expr> TestsOf(PayloadRequest request) =>
        request.Selector is { First: { } first, Last: { } last }
            ? [.. _offer.Numbers.Select(number => IsWithin(number, first, last))]
            : [new BooleanLiteral(true)];

    /// <summary>A bare TCP acknowledgement has no message, but a CAN frame's id is one by itself.</summary>
    private Binary HasBytesFor(Layout inner, Field picked)
    {
        var length = new Call(Method.Length, ValueOf(picked), [], DataType.Integer);
        return Compare(length, BinaryOperator.GreaterOrEqual, _offer.HasValuesFor(inner) ? 0 : 1);
    }

    private Field AddChoice(Layout inner, List<(int Index, PayloadRequest Item)> requests)
    {
        var own = requests.Select(request => request.Item).Where(request => request.Layout == inner).ToList();
        var contenders = requests.Where(request => !own.Exists(mine => _offer.IsSharedBy(mine, request.Item)));

        // The chain is built from its end, so the narrowest selector, and of equals the first, is tested first.
        Expr chosen = new IntegerLiteral(PayloadLink.NoChoice);
        foreach (var (index, request) in contenders.OrderBy(request => request.Item.Selector.Breadth).Reverse())
        {
            var outcome = new IntegerLiteral(request.Layout == inner ? index : PayloadLink.NoChoice);
            chosen = new Conditional(AnyHolds(TestsOf(request)), outcome, chosen, DataType.Integer);
        }

        // As one number, and not a choice of literals, it does not multiply the code that uses it.
        return AddValue(Exprs.ToInteger(chosen));
    }

    private PayloadLink AddLink(PayloadRequest request, Field picked, Field choice)
    {
        var inner = request.Layout;
        var isMeant = Compare(ValueOf(choice), BinaryOperator.NotEqual, PayloadLink.NoChoice);
        var isChosen = AddValue(Exprs.Join(BinaryOperator.And, [isMeant, HasBytesFor(inner, picked)]));
        var arguments = inner.Root.Parameters.Select(parameter => ArgumentFor(parameter, request)).ToList();

        var top = Add(FieldKind.ReadInstance, FreeName(inner.Id), DataType.Of(inner.Root));
        top.If = ValueOf(isChosen);
        top.Io = new Call(Method.ToStream, ValueOf(picked), [], DataType.Stream);
        top.Pos = new IntegerLiteral(0);
        top.Reading = new UserReading(inner.Root, arguments, Window: null, HasNoParent: true);
        top.Validations = RulesOfEnd(inner);
        return new PayloadLink(bytes, picked, choice, isChosen, top, request);
    }

    private Expr ArgumentFor(Field parameter, PayloadRequest request)
    {
        if (!_offer.Arguments.TryGetValue(parameter.Name, out var offered))
        {
            return ToLiteral(GivenValueOf(parameter, request));
        }

        offered = Exprs.Widen(offered, parameter.Type);
        return TypeRules.CanPass(offered.Type, parameter.Type)
            ? offered
            : throw new UsageException(
                $"{request.Written}: its parameter '{parameter.Name}' is {parameter.Type}, but the outer layout "
                    + $"gives {offered.Type} by that name. Change the parameter's type, or its name."
            );
    }

    /// <summary>One value for all records would seldom be right for such a parameter as a CAN frame's id.</summary>
    private Value GivenValueOf(Field parameter, PayloadRequest request)
    {
        try
        {
            return Parameters.Bind(parameter, request.Parameters, names);
        }
        catch (UsageException lack) when (!request.Parameters.ContainsKey(parameter.Name))
        {
            throw new UsageException(
                $"{request.Written}: {lack.Message} "
                    + "Or have the outer record give it, in the 'params' of its '-payload' key."
            );
        }
    }

    private string FreeName(string wanted) => _owner.Find(wanted) is null ? wanted : FreeName($"payload_{wanted}");

    private Member ValueOf(Field field) => new(new Self(DataType.Of(_owner)), field);

    /// <summary>It has no name, so nothing shows it.</summary>
    private Field AddValue(Expr value)
    {
        var instance = Add(FieldKind.ValueInstance, id: null, value.Type);
        instance.Value = value;
        return instance;
    }

    private Field Add(FieldKind kind, string? id, DataType type)
    {
        var instance = new Field(_owner, _owner.Fields.Count, kind, id, bytes.Range)
        {
            Type = type,
            Column = new Naming(Name: null, IsOmitted: true),
        };
        _owner.Fields.Add(instance);
        return instance;
    }
}
