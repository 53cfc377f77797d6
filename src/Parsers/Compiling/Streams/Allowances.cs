using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Compiling.Streams;

/// <summary>
/// Counts the items and the inflated bytes of a record against its limits. An item that is read again is not counted
/// again.
/// </summary>
internal sealed class Allowances(ILWriter il, Limits limits)
{
    private readonly Variable _elements = il.Declare();
    private readonly Variable _inflatedBytes = il.Declare();

    public void StartRecord()
    {
        il.Set(_elements, 0);
        il.Set(_inflatedBytes, 0);
    }

    /// <summary>Rejects the record if this many more items would be too many.</summary>
    public void CheckElements(Code count, CompileContext context)
    {
        if (context.Rereading is null)
        {
            il.JumpIf(_elements + count > limits.MaxElements, context.OnReject);
        }
    }

    public void SpendElements(Code count, CompileContext context)
    {
        CheckElements(count, context);
        if (context.Rereading is null)
        {
            il.Set(_elements, _elements + count);
        }
    }

    public Code InflatedBytesLeft(CompileContext context)
    {
        Code limit = limits.MaxInflatedBytes;
        return context.Rereading is null ? limit - _inflatedBytes : limit;
    }

    public void SpendInflatedBytes(Code count, CompileContext context)
    {
        if (context.Rereading is null)
        {
            il.Set(_inflatedBytes, _inflatedBytes + count);
        }
    }
}
