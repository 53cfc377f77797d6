using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Model;

/// <summary>The static type of a field or an expression.</summary>
internal sealed record DataType(TypeKind Kind, UserType? User = null, EnumType? Enum = null, DataType? Item = null)
{
    public static readonly DataType Integer = new(TypeKind.Integer);
    public static readonly DataType Float = new(TypeKind.Float);
    public static readonly DataType Boolean = new(TypeKind.Boolean);
    public static readonly DataType Bytes = new(TypeKind.Bytes);
    public static readonly DataType Text = new(TypeKind.Text);
    public static readonly DataType Struct = new(TypeKind.User);
    public static readonly DataType Stream = new(TypeKind.Stream);
    public static readonly DataType Any = new(TypeKind.Any);

    public static DataType Of(UserType type) => new(TypeKind.User, User: type);

    public static DataType Of(EnumType type) => new(TypeKind.Enum, Enum: type);

    public static DataType ArrayOf(DataType item) => new(TypeKind.Array, Item: item);

    public override string ToString() =>
        Kind switch
        {
            TypeKind.User => User is null ? "a struct" : $"type '{User.Name}'",
            TypeKind.Enum => $"enum '{Enum}'",
            TypeKind.Array => $"an array of {Item}",
            _ => Kind.Describe(),
        };
}
