using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Types;

/// <summary>A member of a struct or a union, before it has an offset.</summary>
/// <param name="RequiredAlignment">See <see cref="CType.RequiredAlignment"/>.</param>
internal sealed record CField(Place Place, Shape Shape, CAttributes Attributes, int RequiredAlignment)
{
    /// <summary>Null for a base, an anonymous struct or union, and a bit field that only pads.</summary>
    public Token? Name { get; init; }

    /// <summary>The width, if it is a bit field.</summary>
    public int? Bits { get; init; }

    public string? Doc { get; init; }

    /// <summary>Its shape, narrowed to the width of a bit field.</summary>
    public Shape StoredShape => Bits is null ? Shape : (IntegerShape)Shape with { Bits = Bits };

    /// <summary>It holds no value, although it may move the fields after it.</summary>
    public bool IsOnlyPadding => Bits is null ? Shape is { Bytes: 0, VariesInSize: false } : Name is null || Bits == 0;
}
