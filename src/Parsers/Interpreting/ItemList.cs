using System.Collections;

namespace Ingest.Parsers.Interpreting;

/// <summary>An array's values or ranges: those that it keeps, then those that are read again on demand.</summary>
internal readonly struct ItemList<T>(List<T> kept, DroppedItems? dropped, Func<ItemAndRange, T> pick) : IReadOnlyList<T>
{
    public int Count => dropped?.EndIndex ?? kept.Count;

    public T this[int index] => index < kept.Count || dropped is null ? kept[index] : pick(dropped[index]);

    public IEnumerator<T> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
        {
            yield return this[index];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
