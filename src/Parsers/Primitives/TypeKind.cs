namespace Ingest.Parsers.Primitives;

internal enum TypeKind
{
    Integer,
    Float,
    Boolean,
    Bytes,
    Text,
    Enum,

    /// <summary>A user type; any user type (<c>struct</c>) if <c>DataType.User</c> is null.</summary>
    User,
    Array,
    Stream,

    /// <summary>Known only from the data, as for a switch between bytes and a user type.</summary>
    Any,
}
