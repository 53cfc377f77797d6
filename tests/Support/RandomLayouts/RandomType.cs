namespace Ingest.TestSupport.RandomLayouts;

/// <summary>
/// A user type of a random layout: its text, and the steps that write one of it. Each type is used by one field only.
/// </summary>
internal sealed partial class RandomType
{
    private readonly RandomLayout _layout;
    private readonly Random _random;
    private readonly int _depth;
    private readonly List<string> _sequence = [];
    private readonly List<string> _instances = [];
    private readonly List<Action<LogWriter>> _steps = [];

    /// <summary>The integers that expressions here can name.</summary>
    private readonly List<IntegerTerm> _scope;
    private readonly List<IntegerTerm> _ownIntegers = [];
    private string? _parameter;

    public RandomType(RandomLayout layout, IEnumerable<IntegerTerm> outerScope, int depth)
    {
        _layout = layout;
        _random = layout.Random;
        _scope = [.. outerScope];
        _depth = depth;
        Name = layout.NewName("t");
    }

    public string Name { get; }

    public IReadOnlyList<IntegerTerm> OwnIntegers => _ownIntegers;

    public IEnumerable<string> Lines =>
        [
            .. _parameter is null ? (string[])[] : [$"params: [{{id: {_parameter}, type: s4}}]"],
            "seq:",
            .. _sequence.Select(keys => $"  - {{{keys}}}"),
            .. _instances.Count == 0 ? (string[])[] : ["instances:"],
            .. _instances.Select(instance => $"  {instance}"),
        ];

    private RandomExpressions Expressions => new(_random, _scope);

    public void Write(LogWriter writer) => _steps.ForEach(step => step(writer));

    public void Add(string keys, Action<LogWriter>? write = null)
    {
        _sequence.Add(keys);
        _steps.Add(write ?? (_ => { }));
    }

    /// <summary>
    /// Starts with an integer, so that the type takes at least a byte and its expressions have something to name.
    /// </summary>
    public void AddFields(int count)
    {
        AddScalar(_layout.Scalars.Integer());
        for (var index = 1; index < count; index++)
        {
            Action add = _random.Next(_depth < RandomLayout.MaxDepth && _layout.HasRoom ? 20 : 14) switch
            {
                < 3 => () => AddScalar(_layout.Scalars.Any()),
                3 => () => AddScalar(_layout.Scalars.Validated()),
                4 or 5 => AddConditional,
                6 => AddArray,
                7 => AddArrayUntil,
                8 => AddBits,
                9 => AddSizedScalar,
                10 => AddScalarSwitch,
                11 => AddUnstored,
                12 or 13 => AddValueInstance,
                14 or 15 => AddNested,
                16 => AddSizedNested,
                17 or 18 => AddChildren,
                _ => AddSwitch,
            };
            add();
        }
    }

    public void AddScalar(Scalar scalar)
    {
        var name = _layout.NewColumn();
        Add($"id: {name}, {scalar.Keys}", writer => Store(writer, name, scalar.Write(writer)));
        Reveal(name, scalar.IntegerBits);
    }

    private static void Store(LogWriter writer, string name, object? value)
    {
        writer.Expect(name, value);
        if (value is Int128 integer)
        {
            writer.Integers[name] = integer;
        }
    }

    private void Reveal(string name, int integerBits)
    {
        if (integerBits > 0)
        {
            _scope.Add(IntegerTerm.OfField(name, integerBits));
            _ownIntegers.Add(_scope[^1]);
        }
    }

    /// <summary>An <c>if</c> key, one time in <paramref name="odds"/>.</summary>
    private Term<bool> Condition(int odds) =>
        _random.Next(odds) == 0 && Expressions.Boolean() is var test
            ? test with
            {
                Text = $", if: '{test.Text}'",
            }
            : new("", _ => true);

    private void AddIf(Term<bool> condition, string keys, Action<LogWriter> write) =>
        Add(keys + condition.Text, writer =>
        {
            if (condition.Evaluate(writer))
            {
                write(writer);
            }
        });

    private void AddConditional()
    {
        var name = _layout.NewColumn();
        var scalar = _layout.Scalars.Any();
        AddIf(Condition(1), $"id: {name}, {scalar.Keys}", writer => writer.Expect(name, scalar.Write(writer)));
    }

    /// <summary>A number of items: a literal, an expression, or a field added for the purpose.</summary>
    private IntegerTerm AddCount(string field)
    {
        if (_random.Next(2) == 0)
        {
            return _random.Next(2) == 0 && _random.Next(4) is var count
                ? new IntegerTerm(count.ToString(), 2, _ => count)
                : Expressions.Below(4);
        }

        var name = $"num_{field}";
        var byteCount = 1 << _random.Next(4);
        Add($"id: {name}, type: {_random.Pick(["u", "s"])}{byteCount}", writer =>
            writer.WriteInteger(writer.Integers[name] = writer.Random.Next(4), byteCount, _layout.IsLittle)
        );
        return IntegerTerm.OfField(name, 2);
    }

    private void AddArray()
    {
        var name = _layout.NewColumn();
        var scalar = _layout.Scalars.Any();
        var count = AddCount(name);
        AddIf(Condition(4), $"id: {name}, {scalar.Keys}, repeat: expr, repeat-expr: '{count.Text}'", writer =>
            writer.Expect(
                name,
                Enumerable.Range(0, (int)count.Evaluate(writer)).Select(_ => scalar.Write(writer)).ToArray()
            )
        );
    }

    private void AddArrayUntil()
    {
        var name = _layout.NewColumn();
        Add($"id: {name}, type: u1, repeat: until, repeat-until: '_ < 16 or _index == 5'", writer =>
        {
            List<byte> items = [];
            while (items is not [.., < 16] && items.Count < 6)
            {
                items.Add((byte)writer.NextInteger(8));
            }

            writer.Write([.. items]);
            writer.Expect(name, items.Cast<object>().ToArray());
            writer.Integers[$"{name}.size"] = items.Count;
            writer.Integers[$"{name}.last"] = items[^1];
            writer.Integers[$"{name}[0]"] = items[0];
        });
        if (_random.Next(3) == 0)
        {
            Reveal(name + _random.Pick([".size", ".last", "[0]"]), 8);
        }
    }

    private void AddBits()
    {
        for (var left = _random.Next(1, 5); left > 0; left--)
        {
            var name = _layout.NewColumn();
            var bits = _random.Pick([1, 1, 2, 3, 4, 7, 12, 24, 33, 57, 64]);
            var condition = Condition(8);
            var isSigned = bits > 1 && _random.Next(5) == 0;
            AddIf(condition, $"id: {name}, type: b{bits}{(isSigned ? ", -as: signed" : "")}", writer =>
            {
                var value = writer.NextInteger(bits, isSigned);
                writer.WriteBits(value, bits, _layout.AreBitsLittle);
                Store(writer, name, bits == 1 ? value == 1 : value);
            });
            Reveal(name, bits > 1 && !isSigned && condition.Text == "" ? bits : 0);
        }

        // A byte-aligned field ends the run, so that no spare bits carry over into another type.
        AddScalar(_layout.Scalars.Integer());
    }

    private void AddSizedScalar()
    {
        var name = _layout.NewColumn();
        var scalar = _layout.Scalars.Filling();
        AddSized(name, scalar.Keys, scalar.Keys.Contains("type") ? null : _layout.Scalars.Processing(), writer =>
            writer.Expect(name, scalar.Write(writer))
        );
    }

    /// <summary>A field behind its length, which may count more than the field.</summary>
    private void AddSized(string name, string keys, Processing? packing, Action<LogWriter> writeContent)
    {
        var lengthBytes = _random.Pick([4, 4, 8]);
        var surplus = _random.Pick([0, 0, 3]);
        lengthBytes = _depth > 1 ? 2 : lengthBytes;
        Add($"id: len_{name}, type: u{lengthBytes}");
        Add($"id: {name}, size: len_{name}{(surplus > 0 ? $" - {surplus}" : "")}, {keys}{packing?.Keys}", writer =>
        {
            var content = writer.Capture(writeContent);
            content = packing?.Pack(content) ?? content;
            writer.WriteInteger(content.Length + surplus, lengthBytes, _layout.IsLittle);
            writer.Write(content);
        });
    }

    private void AddScalarSwitch()
    {
        var name = _layout.NewColumn();
        var tag = Expressions.Below(4);
        Scalar[] cases = [_layout.Scalars.Integer(), _layout.Scalars.Integer(), _layout.Scalars.Integer()];
        var listed = string.Join(", ", cases.Select((scalar, index) => $"{index}: {scalar.Keys["type: ".Length..]}"));
        Add($"id: {name}, type: {{switch-on: '{tag.Text}', cases: {{{listed}}}}}", writer =>
            writer.Expect(name, cases.ElementAtOrDefault((int)tag.Evaluate(writer))?.Write(writer))
        );
    }

    private void AddUnstored()
    {
        var size = Expressions.Below(5);
        var scalar = _layout.Scalars.Any();
        Action add = _random.Next(3) switch
        {
            0 => () => Add($"id: {_layout.NewColumn()}, contents: [0xca, 0xfe]", writer => writer.Write([0xca, 0xfe])),
            1 => () =>
                Add($"size: '{size.Text}'", writer => writer.Write(writer.NextBytes((int)size.Evaluate(writer)))),
            _ => () => Add($"id: {_layout.NewColumn()}, {scalar.Keys}, -column: false", writer => scalar.Write(writer)),
        };
        add();
    }

    private void AddValueInstance()
    {
        var name = _layout.NewColumn();
        var integer = Expressions.Integer();
        var condition = Condition(5);
        var isRevealed = condition.Text == "" && _random.Next(2) == 0;
        var value = isRevealed
            ? new Term<object>(integer.Text, writer => integer.Evaluate(writer))
            : Expressions.Value();
        _instances.Add($"{name}: {{value: '{value.Text}'{condition.Text}}}");
        _steps.Add(writer => Store(writer, name, condition.Evaluate(writer) ? value.Evaluate(writer) : null));
        Reveal(name, isRevealed ? integer.Bits : 0);
    }
}
