namespace Ingest.TestSupport.RandomLayouts;

/// <summary>The fields that hold other user types.</summary>
internal sealed partial class RandomType
{
    /// <summary>A tag, and a body of the type that it picks. A sized body may have a tag that is not listed.</summary>
    public void AddSwitch()
    {
        var tag = _layout.NewColumn();
        var name = _layout.NewName("body");
        var isEnum = _random.Next(3) == 0;
        var isSized = _random.Next(3) > 0;
        string[] labels = isEnum ? ["red", "green", "blue"] : ["0", "1", "2"];
        RandomType[] cases = [.. labels.Take(_random.Next(2, 4)).Select(_ => NewChild(isSized))];
        var hasDefault = _random.Next(5) == 0;
        Add($"id: {tag}, type: u1{(isEnum ? ", enum: colour" : "")}", writer =>
        {
            var value = (isSized || hasDefault) && writer.Random.Next(5) == 0 ? 9 : writer.Random.Next(cases.Length);
            writer.WriteInteger(writer.Integers[tag] = value, 1, _layout.IsLittle);
            writer.Expect(tag, labels.ElementAtOrDefault(value) ?? "9");
        });

        var listed = cases.Select(
            (type, index) =>
                $"'{(hasDefault && type == cases[^1] ? "_" : (isEnum ? "colour::" : "") + labels[index])}': {type.Name}"
        );
        var keys = $"type: {{switch-on: {tag}, cases: {{{string.Join(", ", listed)}}}}}";
        if (isSized)
        {
            AddSized(name, keys, _layout.Scalars.Processing(), WriteCase);
        }
        else
        {
            Add($"id: {name}, {keys}", WriteCase);
        }

        void WriteCase(LogWriter writer)
        {
            var type = cases.ElementAtOrDefault((int)writer.Integers[tag]) ?? (hasDefault ? cases[^1] : null);
            writer.Write(type is null ? writer.NextBytes(writer.Random.Next(6)) : []);
            type?.Write(writer);
        }
    }

    public void AddSizedNested()
    {
        var child = NewChild(isSized: true);
        AddSized(_layout.NewName("part"), $"type: {child.Name}", _layout.Scalars.Processing(), child.Write);
    }

    /// <param name="isSized">The child has a stream of its own, so it may read to the end or by position.</param>
    public RandomType NewChild(bool isSized, string? parameter = null)
    {
        var child = _layout.NewType(_scope.Select(term => term.Through("_parent")), _depth + 1);
        if (parameter is not null)
        {
            child._parameter = parameter;
            child._scope.Add(IntegerTerm.OfField(parameter, 8));
        }

        child.AddFields(_random.Next(1, 6));
        if (isSized)
        {
            child.AddEnding();
        }

        return child;
    }

    private void AddNested()
    {
        var name = _layout.NewName("part");
        var condition = Condition(3);
        var argument = _random.Next(3) == 0 ? Expressions.Below(100) : null;
        var child = NewChild(isSized: false, argument is null ? null : _layout.NewName("argument"));
        AddIf(condition, $"id: {name}, type: '{child.Name}{(argument is null ? "" : $"({argument.Text})")}'", writer =>
            child.Write(writer, argument?.Evaluate(writer) ?? 0)
        );
        if (condition.Text == "")
        {
            _scope.AddRange(child._ownIntegers.Select(term => term.Through(name)));
        }
    }

    private void AddChildren()
    {
        var name = _layout.NewName("items");
        var takesIndex = _random.Next(3) == 0;
        var child = NewChild(isSized: false, takesIndex ? _layout.NewName("argument") : null);
        var keys = $"id: {name}, type: '{child.Name}{(takesIndex ? "(_index)" : "")}'";
        if (_random.Next(3) > 0)
        {
            var count = AddCount(name);
            AddIf(Condition(4), $"{keys}, repeat: expr, repeat-expr: '{count.Text}'", writer =>
            {
                for (var index = 0; index < count.Evaluate(writer); index++)
                {
                    child.Write(writer, index);
                }
            });
            return;
        }

        var last = child._ownIntegers[0];
        Add($"{keys}, repeat: until, repeat-until: '_.{last.Text} % 2 == 0 or _index == 3'", writer =>
        {
            var index = 0;
            do
            {
                child.Write(writer, index);
            } while (last.Evaluate(writer) % 2 != 0 && index++ < 3);
        });
    }

    private void Write(LogWriter writer, Int128 argument)
    {
        writer.Integers[_parameter ?? ""] = argument;
        Write(writer);
    }

    /// <summary>What only a type with a stream of its own can end with.</summary>
    private void AddEnding()
    {
        var name = _layout.NewColumn();
        switch (_random.Next(7))
        {
            case 0 when _layout.Scalars.Filling() is var filling:
                Add($"id: {name}, size-eos: true, {filling.Keys}", writer =>
                    writer.Expect(name, filling.Write(writer))
                );
                break;
            case 1 when _layout.Scalars.Any() is var item:
                Add($"id: {name}, {item.Keys}, repeat: eos", writer =>
                    writer.Expect(
                        name,
                        Enumerable.Range(0, writer.Random.Next(4)).Select(_ => item.Write(writer)).ToArray()
                    )
                );
                break;
            case 2 when _depth < RandomLayout.MaxDepth && NewChild(isSized: false) is var child:
                Add($"id: {_layout.NewName("items")}, type: {child.Name}, repeat: eos", writer =>
                    Enumerable.Range(0, writer.Random.Next(3)).ToList().ForEach(_ => child.Write(writer))
                );
                break;
            case 3 when _layout.Scalars.Any() is var optional:
                Add($"id: {name}, {optional.Keys}, if: not _io.eof", writer =>
                    writer.Expect(name, writer.Random.Next(2) == 0 ? optional.Write(writer) : null)
                );
                break;
            case 4 when _random.Pick([true, false]) is var isLast:
                _instances.Add($"{name}: {{pos: {(isLast ? "_io.size - 1" : "0")}, type: u1}}");
                _steps.Add(writer => writer.Expect(name, writer.Bytes[isLast ? ^1 : 0]));
                break;
            default:
                // Bytes that no field reads.
                _steps.Add(writer => writer.Write(writer.NextBytes(writer.Random.Next(3))));
                break;
        }
    }
}
