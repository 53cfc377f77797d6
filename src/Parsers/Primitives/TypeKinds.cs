namespace Ingest.Parsers.Primitives;

internal static class TypeKinds
{
    /// <summary>The words for a value of this kind, as they stand in a sentence.</summary>
    public static string Describe(this TypeKind kind) =>
        kind switch
        {
            TypeKind.Integer => "an integer",
            TypeKind.Float => "a float",
            TypeKind.Boolean => "a boolean",
            TypeKind.Bytes => "bytes",
            TypeKind.Text => "text",
            TypeKind.Enum => "an enum",
            TypeKind.User => "a struct",
            TypeKind.Array => "an array",
            TypeKind.Stream => "a stream",
            _ => "a value of any type",
        };
}
