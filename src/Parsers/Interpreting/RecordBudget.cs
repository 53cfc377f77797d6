using System.Runtime.CompilerServices;

namespace Ingest.Parsers.Interpreting;

/// <summary>Counts what one record takes, and fails it at the <see cref="Limits"/>.</summary>
internal sealed class RecordBudget(Limits limits, PresentPlace here)
{
    /// <summary>About what a value takes in the tree, with its range.</summary>
    public const int ValueBytes = 100;

    private long _inflatedBytes;
    private long _instanceReads;

    public Limits Limits => limits;

    /// <summary>The items of all the record's repeats so far.</summary>
    public long Elements { get; set; }

    /// <summary>An estimate of the memory that the record's tree takes.</summary>
    public long TreeBytes { get; set; }

    public long HeldBytes => TreeBytes + _inflatedBytes;

    /// <summary>How much more the record's <c>process</c> steps may put out.</summary>
    public int InflatableBytes => (int)(limits.MaxInflatedBytes - _inflatedBytes);

    public void Renew() => Restore(default);

    public Spent Save() => new(Elements, _inflatedBytes, _instanceReads, TreeBytes);

    public void Restore(Spent spent) => (Elements, _inflatedBytes, _instanceReads, TreeBytes) = spent;

    public void CountInflated(int byteCount) => _inflatedBytes += byteCount;

    public void CountElement()
    {
        Elements++;
        if (Elements > limits.MaxElements)
        {
            throw TooManyElements();
        }
    }

    /// <summary>Fails a counted repeat before it starts, if its items would pass the limit.</summary>
    public void RequireElements(Int128 count)
    {
        if (count > limits.MaxElements - Elements)
        {
            var cause = $"its count is {count}, and a record may have {limits.MaxElements} repeated items";
            throw here.PastLimit(cause, limits.Names.MaxElements);
        }
    }

    /// <summary>Instances that point at each other can make a tree far larger than the input.</summary>
    public void CountInstanceRead()
    {
        _instanceReads++;
        if (_instanceReads > Math.Max(limits.MaxElements, Limits.Default.MaxElements))
        {
            throw TooManyElements();
        }
    }

    public void GrowTree(long bytes)
    {
        RequireRoom(bytes);
        TreeBytes += bytes;
    }

    public void RequireRoom(long bytes)
    {
        if (TreeBytes + bytes > limits.MaxTreeBytes)
        {
            throw TreeTooLarge();
        }
    }

    public void RequireDepth(int depth)
    {
        if (depth > limits.MaxDepth)
        {
            throw TooDeep();
        }
    }

    public void RequireStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw here.Fail(RejectKind.Limit, "types and instances nest too deeply to follow");
        }
    }

    private DataException TooDeep() =>
        here.PastLimit($"types nest more than {limits.MaxDepth} deep", limits.Names.MaxDepth);

    private DataException TooManyElements() =>
        here.PastLimit($"the record has more than {limits.MaxElements} repeated items", limits.Names.MaxElements);

    private DataException TreeTooLarge()
    {
        var mebibytes = limits.MaxTreeBytes >> 20;
        var cause =
            $"the layout needs more of the input in memory at once than the limit of {mebibytes} MiB, "
            + "a third of what the process has; give it more memory";
        return here.Fail(RejectKind.Limit, cause);
    }

    internal readonly record struct Spent(long Elements, long InflatedBytes, long InstanceReads, long TreeBytes);
}
