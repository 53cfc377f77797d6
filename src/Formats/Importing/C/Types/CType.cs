using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Types;

/// <summary>
/// A type that names can refer to before its body has been read, as in <c>typedef struct node node_t;</c>.
/// </summary>
internal sealed class CType(Shape shape)
{
    public Shape Shape { get; set; } = shape;

    /// <summary>
    /// The alignment that an attribute demands. Microsoft's compiler keeps to it even in a packed struct.
    /// </summary>
    public int RequiredAlignment { get; set; } = 1;

    /// <summary>The opening of its body, if it is a struct or a union.</summary>
    public Token? Body { get; set; }

    /// <summary>Its typedef names, then its tag.</summary>
    public List<string> Names { get; } = [];

    public string? Tag { get; set; }

    /// <summary>The full name of the scope that its body opens.</summary>
    public string Scope { get; set; } = "";

    /// <summary>
    /// Neither it nor its fields use C++: there is no base, constructor, initial value or private field.
    /// </summary>
    public bool IsPlain { get; set; } = true;

    /// <summary>Some other struct holds it.</summary>
    public bool IsPart { get; set; }

    public static CType ArrayOf(CType item, Int128 count)
    {
        item.IsPart = true;
        return new CType(ArrayShape.Of(item.Shape, count))
        {
            RequiredAlignment = item.RequiredAlignment,
            IsPlain = item.IsPlain,
        };
    }

    /// <summary>The type that a typedef with an <c>aligned</c> attribute makes of this one.</summary>
    public CType AlignedTo(int? alignment)
    {
        if (alignment is not { } bytes || bytes == Shape.Alignment)
        {
            return this;
        }

        return new CType(Shape with { Alignment = bytes })
        {
            RequiredAlignment = bytes,
            Body = Body,
            IsPlain = IsPlain,
        };
    }

    /// <summary>Gives its first name to its struct or enum in the layout, without a closing <c>_t</c>.</summary>
    public void NameDefinition()
    {
        if (Names is not [var first, ..])
        {
            return;
        }

        var name = first is [_, .., '_', 't' or 'T'] ? first[..^2] : first;
        (Shape as RecordShape)?.Definition.Name = name;
        (Shape as IntegerShape)?.Enum?.Name = name;
    }
}
