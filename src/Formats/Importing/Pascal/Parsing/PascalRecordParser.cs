using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Parsing;

/// <summary>Reads the body of a record, and skips its methods, properties and class variables.</summary>
/// <param name="readDeclaration">Reads a nested <c>Name = ...;</c>, given whether it is a constant.</param>
internal sealed class PascalRecordParser(TokenCursor cursor, PascalTypeParser types, Action<bool> readDeclaration)
{
    private static readonly string[] RoutineWords =
    [
        "class",
        "procedure",
        "function",
        "constructor",
        "destructor",
        "operator",
        "property",
        "generic",
    ];

    /// <summary>These may follow the ';' of a routine.</summary>
    private static readonly string[] RoutineModifiers =
    [
        "overload",
        "inline",
        "static",
        "default",
        "deprecated",
        "platform",
        "experimental",
        "cdecl",
        "stdcall",
        "register",
    ];

    private enum Section
    {
        Fields,
        ClassVariables,
        Constants,
        Types,
    }

    public RecordShape Read(PascalRecordLayout layout)
    {
        var keyword = cursor.Take();
        ReadMembers(layout);
        cursor.Expect("end");
        if (cursor.Is("align"))
        {
            throw cursor.Current.Error(
                "'align' after a record is not supported. In a copy of the source, write its padding out as a field."
            );
        }

        var shape = layout.Finish();
        return shape.Bytes <= Shape.MaxBytes
            ? shape
            : throw keyword.Error(
                $"This record is larger than {Shape.MaxBytes >> 30} GiB. Check the bounds of its arrays."
            );
    }

    private void ReadMembers(PascalRecordLayout layout)
    {
        var section = Section.Fields;
        while (!cursor.Is("end", ")") && !cursor.IsAtEnd)
        {
            if (cursor.Current.Kind == TokenKind.Directive)
            {
                throw UnknownText.Error(cursor.Current);
            }

            if (cursor.Current.IsWord && cursor.IsAhead(1, ":", ",") && section == Section.Fields)
            {
                ReadFields(layout);
            }
            else if (cursor.Current.IsWord && cursor.IsAhead(1, "=") && section is Section.Constants or Section.Types)
            {
                readDeclaration(section == Section.Constants);
            }
            else if (cursor.Is("case"))
            {
                cursor.Nested(() => ReadVariants(layout));
            }
            else
            {
                section = SkipOther(section);
            }
        }
    }

    /// <summary>Skips something that takes no room, and gives the section that follows it.</summary>
    private Section SkipOther(Section section)
    {
        if (ReadSectionStart() is { } next)
        {
            return next;
        }

        if (cursor.Is("[", ";"))
        {
            cursor.SkipBalanced();
            return section;
        }

        var isRoutine = cursor.Is(RoutineWords);
        if (section == Section.Fields && !isRoutine && !cursor.Is(RoutineModifiers))
        {
            throw cursor.Current.Error($"Expected a field, as in 'Name: Type;', but found {cursor.Current}.");
        }

        cursor.SkipTo(";", "end");
        return isRoutine ? Section.Fields : section;
    }

    private Section? ReadSectionStart()
    {
        if (cursor.Is("class") && cursor.IsAhead(1, "var", "threadvar"))
        {
            cursor.Index += 2;
            return Section.ClassVariables;
        }

        if (cursor.Accept("const"))
        {
            return Section.Constants;
        }

        if (cursor.Accept("type"))
        {
            return Section.Types;
        }

        return cursor.Accept("var", "strict", "private", "protected", "public", "published") ? Section.Fields : null;
    }

    private void ReadFields(PascalRecordLayout layout)
    {
        var start = cursor.Index;
        var names = new List<(Token Name, string? Comment)>();
        do
        {
            var name = PascalExpression.ReadName(cursor, "the name of a field");
            var comment = cursor.Is(",") ? cursor.Current.CommentAfter : null;
            names.Add((name, comment));
        } while (cursor.Accept(","));
        cursor.Expect(":");
        var type = ReadFieldType(names[0].Name);
        while (cursor.Is("deprecated", "platform", "experimental", "library") || cursor.Current.Kind == TokenKind.Text)
        {
            cursor.Take();
        }

        if (!cursor.Is("end", ")"))
        {
            cursor.Expect(";");
        }

        var isStatic = cursor.Is("static") && cursor.IsAhead(1, ";");
        if (!isStatic)
        {
            names.ForEach(field => layout.Add(field.Name, type, field.Comment ?? cursor.CommentsSince(start)));
        }
    }

    private PascalType ReadFieldType(Token name)
    {
        var type = types.Read();
        if (type.Shape is Unmappable unmappable)
        {
            throw unmappable.At(name);
        }

        RecordDefinition.MarkAsPart(type.Shape);
        return type;
    }

    private void ReadVariants(PascalRecordLayout layout)
    {
        var keyword = cursor.Take();
        if (layout.IsBitPacked)
        {
            throw keyword.Error(
                "Variants in a bit-packed record are not supported. "
                    + "In a copy of the source, keep the one that the file holds."
            );
        }

        var tag = cursor.IsAhead(1, ":") ? PascalExpression.ReadName(cursor, "the name of the tag") : null;
        var tagType = tag is not null && cursor.Accept(":") ? ReadFieldType(tag) : types.Read();
        cursor.Expect("of");
        if (tag is not null)
        {
            layout.Add(tag, tagType, TokenCollector.Join(keyword.CommentBefore, cursor.Previous.CommentAfter));
        }

        var variants = new List<PascalVariant>();
        while (!cursor.Is("end", ")") && !cursor.IsAtEnd)
        {
            var label = cursor.Current;
            var ranges = ReadLabels();
            var fields = layout.NewVariant();
            cursor.Expect("(");
            ReadMembers(fields);
            cursor.Expect(")");
            cursor.Accept(";");
            var name = label.IsWord ? $"{label.Text}_variant" : $"variant_{label.Text}";
            var selector = tag is null ? null : SelectorOf(tag, tagType, ranges, label);
            variants.Add(new PascalVariant(fields, name, selector));
        }

        layout.AddVariants(keyword, variants);
    }

    private List<(Int128 Low, Int128 High)> ReadLabels()
    {
        var ranges = new List<(Int128, Int128)>();
        do
        {
            var low = types.ReadConstant().Number;
            var high = cursor.Accept("..") ? types.ReadConstant().Number : low;
            ranges.Add((low, Int128.Max(low, high)));
        } while (cursor.Accept(","));
        cursor.Expect(":");
        return ranges;
    }

    private static Selector SelectorOf(Token tag, PascalType type, List<(Int128 Low, Int128 High)> ranges, Token label)
    {
        var areCharacters = ranges.TrueForAll(range => range.Low >= 0 && range.High <= char.MaxValue);
        if (type.Shape is IntegerShape integer && (integer.Role != IntegerRole.Character || areCharacters))
        {
            return new Selector(tag.Text, integer, ranges);
        }

        throw label.Error($"This is not a value of the tag '{tag.Text}', which must have an ordinal type.");
    }
}
