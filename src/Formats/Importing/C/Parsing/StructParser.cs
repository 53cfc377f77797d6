using Ingest.Formats.Importing.C.Preprocessing;
using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads the bases and the body of a struct or a union, and lays it out.</summary>
internal sealed class StructParser(
    TokenCursor cursor,
    CParser parser,
    PackingHistory packing,
    FlexibleArrays flexibleArrays
)
{
    private readonly CppBases _bases = new(cursor, parser);
    private readonly FieldParser _fields = new(cursor, parser);

    public RecordShape Read(CType type, CAttributes attributes, string keyword)
    {
        type.Scope = parser.Names.Scopes.Current;
        var fields = _bases.Read();
        type.IsPlain = fields.Count == 0;
        var openIndex = cursor.Index;
        var open = cursor.Expect("{");
        fields.AddRange(ReadMembers(type, open, isPublic: keyword != "class"));

        // Microsoft's compiler takes the packing from where a struct begins, and GCC from where it ends.
        var ceiling = packing.At(parser.Target.IsWindows ? openIndex : cursor.Index);
        cursor.Take();
        attributes = attributes.And(parser.Attributes.Read());

        var isUnion = keyword is "union" or "__PACKED_UNION";
        flexibleArrays.Resolve(fields, isUnion);
        var layout = CRecordLayout.For(parser.Target, isUnion, attributes, ceiling);
        var shape = layout.Place(fields);
        type.RequiredAlignment = layout.RequiredAlignment;
        if (shape.Bytes > Shape.MaxBytes)
        {
            throw open.Error($"This is larger than {Shape.MaxBytes >> 30} GiB. Check the bounds of its arrays.");
        }

        return FlexibleArrays.NoteTail(shape);
    }

    private List<CField> ReadMembers(CType type, Token open, bool isPublic)
    {
        var fields = new List<CField>();
        while (!cursor.Is("}"))
        {
            if (cursor.IsAtEnd)
            {
                throw open.Error("This '{' is never closed.");
            }

            if (cursor.Is("public", "private", "protected") && cursor.IsAhead(1, ":"))
            {
                isPublic = cursor.Is("public");
                cursor.Index += 2;
            }
            else if (!SkipNonData(type))
            {
                var declared = _fields.Read(type);
                type.IsPlain &= isPublic || declared.Count == 0;
                fields.AddRange(declared);
            }
        }

        return fields;
    }

    /// <summary>Skips a member that takes no room, if one stands here. Most such members are C++.</summary>
    private bool SkipNonData(CType type)
    {
        if (cursor.Is("virtual"))
        {
            throw cursor.Current.Error(
                "A struct with virtual functions holds a hidden pointer. "
                    + "Import the plain struct that the program writes."
            );
        }

        var isSpecial = CppMembers.IsAtSpecialMethod(cursor, type);
        type.IsPlain &= !isSpecial;
        if (isSpecial || CppMembers.IsAtNonData(cursor))
        {
            parser.Declarations.Skip(isFunction: true);
            return true;
        }

        if (cursor.Is("typedef", "static", "constexpr") || (cursor.Is("using") && cursor.IsAhead(2, "=")))
        {
            parser.Declarations.ReadOrAbandon();
            return true;
        }

        return cursor.Accept(";");
    }
}
