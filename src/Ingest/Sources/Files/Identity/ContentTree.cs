namespace Ingest.Sources.Files.Identity;

/// <summary>
/// The starts of contents that are much alike, with each shared byte kept once. Two places in it show that contents
/// differ even where no stored hash lies between the difference and the end of the shorter one.
/// </summary>
internal sealed class ContentTree
{
    /// <summary>How much is kept of a content after it has parted from all others.</summary>
    private const int TwigBytes = 128;

    /// <summary>Past this weight, only twigs are added.</summary>
    private const long MaxBoughBytes = 64 << 20;

    private const int PlaceWeightBytes = 192;

    private readonly Place _root = new(parent: null, bytes: default);

    public long WeightBytes { get; private set; }

    /// <summary>The place that stands for as much of the content's start as is kept.</summary>
    public Place Add(ReadOnlySpan<byte> content)
    {
        var place = _root;
        while (place.End < content.Length)
        {
            var rest = content[place.End..];
            if (place.ChildAt(rest[0]) is not { } child)
            {
                // What goes on where another content ends may be shared for long, so all of it is kept.
                var isBough = place.IsLeaf && WeightBytes < MaxBoughBytes;
                var kept = isBough ? rest : rest[..Math.Min(rest.Length, TwigBytes)];
                WeightBytes += kept.Length + (2 * PlaceWeightBytes);
                return new Place(place, kept.ToArray());
            }

            place = child.CutTo(place.End + rest.CommonPrefixLength(child.Bytes.Span));
        }

        return place;
    }

    /// <summary>Stands for the bytes on the way to it, however the tree grows.</summary>
    internal sealed class Place
    {
        private Dictionary<byte, Place>? _children;

        public Place(Place? parent, ReadOnlyMemory<byte> bytes)
        {
            Bytes = bytes;
            End = (parent?.End ?? 0) + bytes.Length;
            parent?.Adopt(this);
        }

        public Place? Parent { get; private set; }

        /// <summary>Those after its parent's.</summary>
        public ReadOnlyMemory<byte> Bytes { get; private set; }

        /// <summary>How many bytes it stands for.</summary>
        public int End { get; }

        public bool IsLeaf => _children is null;

        public Place? ChildAt(byte first) => _children?.GetValueOrDefault(first);

        public bool Starts(Place other) => other.FirstReaching(End) == this;

        /// <summary>Whether neither content can be the start of the other.</summary>
        public bool Excludes(Place other) => !Starts(other) && !other.Starts(this);

        /// <summary>The place that stands for at most so many of its bytes.</summary>
        public Place CutTo(long length)
        {
            var lower = FirstReaching(length);
            if (lower.End <= length)
            {
                return lower;
            }

            var count = (int)length - lower.Parent!.End;
            var upper = new Place(lower.Parent, lower.Bytes[..count]);
            lower.Bytes = lower.Bytes[count..];
            upper.Adopt(lower);
            return upper;
        }

        public IEnumerable<Place> SelfAndAncestors()
        {
            for (var place = this; place is not null; place = place.Parent)
            {
                yield return place;
            }
        }

        public IEnumerable<Place> Descendants()
        {
            var open = new Stack<Place>([this]);
            while (open.TryPop(out var place))
            {
                foreach (var child in place._children?.Values.AsEnumerable() ?? [])
                {
                    yield return child;
                    open.Push(child);
                }
            }
        }

        private Place FirstReaching(long length)
        {
            var place = this;
            while (place.Parent?.End >= length)
            {
                place = place.Parent;
            }

            return place;
        }

        private void Adopt(Place child)
        {
            _children ??= [];
            _children[child.Bytes.Span[0]] = child;
            child.Parent = this;
        }
    }
}
