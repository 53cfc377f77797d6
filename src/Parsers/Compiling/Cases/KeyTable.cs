using System.Runtime.InteropServices;
using Ingest.Parsers.Compiling.Emitting;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>
/// Gives compiled code a number for each key: from an array where the keys are close together, else by hashing. No
/// number is negative.
/// </summary>
internal sealed class KeyTable
{
    /// <summary>An array this long covers any two-byte key. Only the parts in use take up the cache.</summary>
    private const int MaxSpread = 1 << 16;

    private readonly Dictionary<long, int> _values;
    private readonly int _otherwise;
    private readonly long _least;

    /// <summary>It is pinned. Null if the keys are scattered.</summary>
    private readonly int[]? _dense;

    public KeyTable(Dictionary<long, int> values, int otherwise)
    {
        _values = values;
        _otherwise = otherwise;
        _least = values.Keys.Min();
        var spread = unchecked((ulong)(values.Keys.Max() - _least));
        if (spread < MaxSpread)
        {
            _dense = GC.AllocateArray<int>((int)spread + 1, pinned: true);
            Array.Fill(_dense, otherwise);
            foreach (var (key, value) in values)
            {
                _dense[key - _least] = value;
            }
        }
    }

    public Code EmitFind(ILWriter il, Code key)
    {
        // That makes the method keep the table alive, also where it uses only the array's address.
        var table = il.Object(this);
        if (_dense is null)
        {
            return il.Hold(Code.Call(Find, table, key));
        }

        Code address = Marshal.UnsafeAddrOfPinnedArrayElement(_dense, 0);
        var index = il.Hold(key - _least);
        var value = il.Declare(initial: _otherwise);
        var found = il.NewTarget();
        il.JumpIf(!index.IsBelowUnsigned(_dense.Length), found);
        il.Set(value, (address + (index * sizeof(int))).Load(sizeof(int), isBigEndian: false));
        il.Mark(found);
        return value;
    }

    private static int Find(KeyTable table, long key) =>
        table._values.TryGetValue(key, out var value) ? value : table._otherwise;
}
