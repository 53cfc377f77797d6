using Ingest.Parsers.Model;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>A built-in layout that says how its files start.</summary>
internal sealed class KnownFormat(string name, IReadOnlyList<FileMark> marks)
{
    /// <summary>The layout's name, which is also its id.</summary>
    public string Name => name;

    public IReadOnlyList<FileMark> Marks => marks;

    public bool Matches(ReadOnlySpan<byte> start)
    {
        foreach (var mark in marks)
        {
            if (mark.Starts(start))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether it matches, or more bytes could make it.</summary>
    public bool MayMatch(ReadOnlySpan<byte> start)
    {
        foreach (var mark in marks)
        {
            if (mark.AgreesWith(start))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a layout that checks no magic is nonetheless meant for this format.</summary>
    /// <param name="start">The content's first bytes, padded with zeros.</param>
    public bool IsDescribedBy(LayoutSigns layout, ReadOnlySpan<byte> start) =>
        layout.HasInName(name)
        || layout.IsNamedAfter($"{name} lib{name}")
        || HomeMadeLayouts.MayRead(name, layout, start);
}
