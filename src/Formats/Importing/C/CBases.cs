using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C;

/// <summary>Reads the bases of a C++ struct as its first fields, where compilers agree that they lie so.</summary>
internal static class CBases
{
    /// <summary>Reads from the ':' up to the body, if there is one.</summary>
    public static List<CField> Read(TokenCursor cursor, CParser parser)
    {
        var fields = new List<CField>();
        for (var count = 0; cursor.Accept(count == 0 ? ":" : ","); count++)
        {
            cursor.Accept("public", "protected", "private");
            if (cursor.Is("virtual"))
            {
                throw cursor.Current.Error(
                    "A struct with a virtual base holds a hidden pointer. "
                        + "Import the plain struct that the program writes."
                );
            }

            var name = cursor.Current;
            var type = parser.ReadSpecifiers().Type;
            var shape =
                type.Shape as RecordShape
                ?? throw (type.Shape as Unmappable)?.At(name) ?? name.Error($"The base {name} is no struct.");
            var isEmpty = shape.Bytes == 0;
            if (
                isEmpty
                    ? count > 0 || cursor.Is(",")
                    : HasTailPadding(shape) && (parser.Target.IsWindows ? type.RequiredAlignment > 1 : !type.IsPlain)
            )
            {
                throw name.Error(
                    $"Compilers differ in where they put what follows the base {name}, "
                        + $"as it {(isEmpty ? "is empty" : "ends in padding and is more than a C struct")}. "
                        + "In a copy of the header, write its fields out in place, with the padding that the file has."
                );
            }

            type.IsPart = true;
            parser.Names.Scopes.Inherit(type.Scope);

            // GCC's 'packed' does not reach a base, although '#pragma pack' does.
            var attributes = new CAttributes { Alignment = parser.Target.IsWindows ? null : shape.Alignment };
            fields.Add(new CField(null, name.Place, shape, attributes, type.RequiredAlignment, null, null));
        }

        return fields;
    }

    private static bool HasTailPadding(RecordShape record) =>
        !record.Definition.Members.Any(member =>
            Shape.AlignUp(member.OffsetBits + member.Shape.UsedBits, 8) == record.Bytes * 8
        );
}
