using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

// Branches, and values that depend on which was taken.
internal sealed partial class RecordCompiler
{
    /// <summary>What holds on every path to the point being compiled: instances computed, and choices made.</summary>
    private Facts _facts = new([], []);

    /// <summary>Compiles code that may not run, so that what it computes is not relied on afterwards.</summary>
    private T Maybe<T>(Func<T> body)
    {
        var before = _facts;
        _facts = new Facts(new(before.Instances), new(before.Tags));
        var result = body();
        _facts = before;
        return result;
    }

    private void Maybe(Action body) =>
        Maybe(() =>
        {
            body();
            return 0;
        });

    private void When(Code condition, Action body)
    {
        var after = _il.NewTarget();
        _il.JumpIf(!condition, after);
        Maybe(body);
        _il.Mark(after);
    }

    /// <summary>
    /// Compiles alternatives, which <paramref name="dispatch"/> jumps to. They may read from a stream, which then goes
    /// on after either.
    /// </summary>
    private Choice Branch(int count, Action<Target[]> dispatch, Func<int, Operand?> arm, Cursor? stream = null)
    {
        var targets = Enumerable.Range(0, count).Select(_ => _il.NewTarget()).ToArray();
        var (tag, join) = (_il.Declare(), _il.NewTarget());
        var (address, bits) = stream is null ? default : (_il.Declare(), _il.Declare());
        var (entry, exits, options) = (stream?.Spot ?? default, new List<Spot>(), new List<Operand?>());
        dispatch(targets);
        for (var index = 0; index < count; index++)
        {
            _il.Mark(targets[index]);
            stream?.Spot = entry;
            options.Add(Maybe(() => arm(index)));
            _il.Set(tag, index);
            if (stream is not null)
            {
                exits.Add(stream.Spot);
                _il.Set(address, stream.Spot.Address);
                _il.Set(bits, stream.Spot.Bits);
            }

            _il.Jump(join);
        }

        _il.Mark(join);
        stream?.Spot = exits.All(exit => exit.BitState is null && exit.Bits.Constant == exits[0].Bits.Constant)
            ? new Spot(address, 0, exits.Min(exit => exit.Checked), exits[0].BitsLeft, exits[0].BitOrder)
            : new Spot(address, BitState: bits);
        return new Choice(tag, options);
    }

    private Choice Branch(Code condition, Func<Operand?> whenTrue, Func<Operand?> whenFalse, Cursor? stream = null) =>
        Branch(
            2,
            targets => _il.JumpIf(!condition, targets[1]),
            index => index == 0 ? whenTrue() : whenFalse(),
            stream
        );

    /// <summary>
    /// Compiles code for each value that an operand may turn out to be, and gives what each arm made.
    /// </summary>
    public Operand? Match(Operand? operand, Func<Operand?, Operand?> arm)
    {
        CheckSize();
        if (operand is not Choice choice)
        {
            return arm(operand);
        }

        if (_facts.Tags.TryGetValue(choice.Tag, out var known))
        {
            return Match(choice.Options[known], arm);
        }

        var targets = choice.Options.Select(_ => _il.NewTarget()).ToList();
        var (join, results) = (_il.NewTarget(), new List<Operand?>());
        _il.Dispatch(
            choice.Tag,
            [.. targets.SkipLast(1).Select((target, index) => ((long)index, target))],
            targets[^1]
        );
        foreach (var (index, option) in choice.Options.Index())
        {
            _il.Mark(targets[index]);
            results.Add(
                Maybe(() =>
                {
                    _facts.Tags[choice.Tag] = index;
                    return Match(option, arm);
                })
            );
            _il.Jump(join);
        }

        _il.Mark(join);
        return new Choice(choice.Tag, results);
    }

    public void Match(Operand? operand, Action<Operand?> arm) => Match(operand, leaf =>
        {
            arm(leaf);
            return (Operand?)null;
        });

    /// <summary>
    /// The same as <see cref="Match(Operand, Func{Operand, Operand})"/> for a change that needs no code.
    /// </summary>
    public Operand? Project(Operand? operand, Func<Operand?, Operand?> change)
    {
        if (operand is not Choice choice)
        {
            return change(operand);
        }

        if (_facts.Tags.TryGetValue(choice.Tag, out var known))
        {
            return Project(choice.Options[known], change);
        }

        var options = choice.Options.Select(option => Project(option, change)).ToList();
        return options.TrueForAll(option => option is null) ? null : new Choice(choice.Tag, options);
    }

    private static IEnumerable<Operand> Leaves(Operand? operand) =>
        operand switch
        {
            null => [],
            Choice choice => choice.Options.SelectMany(Leaves),
            _ => [operand],
        };

    /// <summary>Goes on only if the operand is there and passes a test; the result holds only such values.</summary>
    private Operand? Require(Operand? operand, Func<Operand, bool> test)
    {
        operand = Project(operand, leaf => leaf is not null && test(leaf) ? leaf : null);
        while (operand is Choice choice && choice.Options.Count(option => option is not null) == 1)
        {
            var (index, only) = choice.Options.Index().First(entry => entry.Item is not null);
            _il.JumpIf(!choice.Tag.Is(index), _absent);
            _facts.Tags[choice.Tag] = index;
            operand = only;
        }

        if (operand is null or Choice)
        {
            Match(operand, leaf =>
            {
                if (leaf is null)
                {
                    _il.Jump(_absent);
                }
            });
        }

        return operand;
    }

    /// <summary>Compiles an instance for storing: NULL if it rests on an absent value, or, if lenient, fails.</summary>
    public Operand? OrNull(bool isLenient, Func<Operand?> body)
    {
        var (fail, absent, before, otherwise) = (_fail, _absent, _facts, _il.NewTarget());
        (_fail, _absent, _facts) = (
            isLenient ? otherwise : fail,
            otherwise,
            new Facts(new(before.Instances), new(before.Tags))
        );
        var value = body();
        (_fail, _absent) = (fail, absent);
        if (!otherwise.IsUsed)
        {
            return value;
        }

        _facts = before;
        var (tag, join) = (_il.Declare(0), _il.NewTarget());
        _il.Jump(join);
        _il.Mark(otherwise);
        _il.Set(tag, 1);
        _il.Mark(join);
        return new Choice(tag, [value, null]);
    }

    private Number ToNumber(Operand? operand)
    {
        operand = Require(operand, leaf => leaf is Number);
        if (operand is not Choice)
        {
            return operand as Number ?? Number.Flag(0);
        }

        var numbers = Leaves(operand).Cast<Number>().ToList();
        var range = numbers.Select(number => number.Range).Aggregate((left, right) => left.Union(right));
        var merged = _il.Declare(Number.FitsWord(range) ? typeof(long) : typeof(Int128));
        WhereIs<Number>(operand, number => _il.Set(merged, Number.FitsWord(range) ? number.Low : WideOf(number)));
        return (Number.FitsWord(range) ? new Number(merged, range) : FromWide(merged, range)) with
        {
            Kind = numbers[0].Kind,
        };
    }

    private Code ToReal(Operand? operand)
    {
        operand = Require(operand, leaf => leaf is Real or Number { Kind: TypeKind.Integer });
        if (operand is not Choice)
        {
            return operand is null ? Code.Real(0) : RealOf(operand);
        }

        var merged = _il.Declare(typeof(double));
        WhereIs<Operand>(operand, leaf => _il.Set(merged, RealOf(leaf)));
        return merged;
    }

    /// <summary>Bytes as they are, or text as UTF-8 that has been checked.</summary>
    private ByteOperand ToRun(Operand? operand, TypeKind kind)
    {
        operand = Require(operand, leaf => leaf is ByteOperand run && run.Kind == kind);
        var encoding = kind == TypeKind.Text ? TextEncoding.Utf8 : null;
        if (operand is not Choice)
        {
            return operand is ByteOperand only ? Checked(only) : new ByteOperand(0, 0, encoding, IsCheckedUtf8: true);
        }

        var (address, length) = (_il.Declare(), _il.Declare());
        WhereIs<ByteOperand>(operand, leaf =>
        {
            var run = Checked(leaf);
            _il.Set(address, run.Address);
            _il.Set(length, run.Length);
        });
        return new ByteOperand(address, length, encoding, IsCheckedUtf8: true);
    }

    private void WhereIs<T>(Operand? operand, Action<T> assign) => Match(operand, leaf =>
        {
            if (leaf is T value)
            {
                assign(value);
            }
        });

    private sealed record Facts(Dictionary<(Frame, Field), Operand?> Instances, Dictionary<Code, int> Tags);
}
