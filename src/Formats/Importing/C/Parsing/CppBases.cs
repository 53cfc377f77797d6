using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads the bases of a C++ struct as its first fields, where compilers agree that they lie so.</summary>
internal sealed class CppBases(TokenCursor cursor, CParser parser)
{
    /// <summary>Reads from the ':' up to the body, if there is one.</summary>
    public List<CField> Read()
    {
        var fields = new List<CField>();
        if (cursor.Accept(":"))
        {
            do
            {
                fields.Add(ReadBase(isFirst: fields.Count == 0));
            } while (cursor.Accept(","));
        }

        return fields;
    }

    private CField ReadBase(bool isFirst)
    {
        cursor.Accept("public", "protected", "private");
        if (cursor.Is("virtual"))
        {
            throw cursor.Current.Error(
                "A struct with a virtual base holds a hidden pointer. Import the plain struct that the program writes."
            );
        }

        var name = cursor.Current;
        var type = parser.Types.ReadSpecifiers().Type;
        if (type.Shape is not RecordShape shape)
        {
            throw (type.Shape as Unmappable)?.At(name) ?? name.Error($"The base {name} is not a struct.");
        }

        var isOnlyBase = isFirst && !cursor.Is(",");
        if (shape.Bytes == 0 && !isOnlyBase)
        {
            throw CompilersDiffer(name, "is empty");
        }

        var mayReusePadding = parser.Target.IsWindows ? type.RequiredAlignment > 1 : !type.IsPlain;
        if (shape.Bytes > 0 && mayReusePadding && HasTailPadding(shape))
        {
            throw CompilersDiffer(name, "ends in padding and is more than a C struct");
        }

        type.IsPart = true;
        parser.Names.Scopes.Inherit(type.Scope);

        // GCC's 'packed' does not reach a base, although '#pragma pack' does.
        var attributes = new CAttributes { Alignment = parser.Target.IsWindows ? null : shape.Alignment };
        return new CField(name.Place, shape, attributes, type.RequiredAlignment);
    }

    private static DiagnosticException CompilersDiffer(Token name, string reason) =>
        name.Error(
            $"Compilers differ in where they put what follows the base {name}, as it {reason}. "
                + "In a copy of the header, write its fields out in place, with the padding that the file has."
        );

    private static bool HasTailPadding(RecordShape record) =>
        !record.Definition.Members.Any(member =>
            Shape.AlignUp(member.OffsetBits + member.Shape.UsedBits, 8) == record.Bytes * 8
        );
}
