using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>
/// What holds on every path to the point being compiled: the instances computed, and the choices made. Facts pile up
/// as code is emitted, and those of a branch are forgotten at its end.
/// </summary>
internal sealed class PathFacts
{
    private readonly List<Fact> _facts = [];

    /// <summary>The instances among the facts, by key, as a record may have hundreds.</summary>
    private readonly Dictionary<NodeField, Operand?> _instances = [];

    public int Count => _facts.Count;

    /// <summary>Forgets what was learnt since <see cref="Count"/> had this value.</summary>
    public void ForgetSince(int count)
    {
        for (var index = count; index < _facts.Count; index++)
        {
            if (_facts[index] is InstanceComputed computed)
            {
                _instances.Remove(computed.Instance);
            }
        }

        _facts.RemoveRange(count, _facts.Count - count);
    }

    public void AddChoice(Choice choice, int index) => _facts.Add(new ChoiceMade(choice.Tag, index));

    /// <summary>The index of the option that was taken, if that is known here.</summary>
    public int? FindChoice(Choice choice)
    {
        for (var index = _facts.Count - 1; index >= 0; index--)
        {
            if (_facts[index] is ChoiceMade made && made.Tag == choice.Tag)
            {
                return made.Index;
            }
        }

        return null;
    }

    public void AddInstance(NodeField instance, Operand? value)
    {
        _instances.Add(instance, value);
        _facts.Add(new InstanceComputed(instance));
    }

    public bool TryFindInstance(NodeField instance, out Operand? value) => _instances.TryGetValue(instance, out value);

    private abstract record Fact;

    private sealed record ChoiceMade(Code Tag, int Index) : Fact;

    private sealed record InstanceComputed(NodeField Instance) : Fact;
}
