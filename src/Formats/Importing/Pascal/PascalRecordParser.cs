using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>Reads the body of a record, and passes over its methods, properties and class variables.</summary>
/// <param name="readDeclaration">Reads a nested <c>Name = ...;</c>, given whether it is a constant.</param>
internal sealed class PascalRecordParser(TokenCursor cursor, PascalTypeParser types, Action<bool> readDeclaration)
{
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
                throw PascalDirectives.Undecided(cursor.Current);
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

    /// <summary>Passes something that takes no room, and gives the section that follows it.</summary>
    private Section SkipOther(Section section)
    {
        var isClassVariable = cursor.Is("class") && cursor.IsAhead(1, "var", "threadvar");
        if (
            isClassVariable
            || cursor.Is("const", "type", "var", "strict", "private", "protected", "public", "published")
        )
        {
            var next =
                isClassVariable ? Section.ClassVariables
                : cursor.Is("const") ? Section.Constants
                : cursor.Is("type") ? Section.Types
                : Section.Fields;
            cursor.Index += isClassVariable ? 2 : 1;
            return next;
        }

        if (cursor.Is("[", ";"))
        {
            cursor.SkipBalanced();
            return section;
        }

        var isRoutine = cursor.Is(
            "class",
            "procedure",
            "function",
            "constructor",
            "destructor",
            "operator",
            "property",
            "generic"
        );
        if (
            section == Section.Fields
            && !isRoutine
            && !cursor.Is(
                "overload",
                "inline",
                "static",
                "default",
                "deprecated",
                "platform",
                "experimental",
                "cdecl",
                "stdcall",
                "register"
            )
        )
        {
            throw cursor.Current.Error($"Expected a field, as in 'Name: Type;', but found {cursor.Current}.");
        }

        cursor.SkipTo(";", "end");
        return isRoutine ? Section.Fields : section;
    }

    private void ReadFields(PascalRecordLayout layout)
    {
        var start = cursor.Index;
        var names = new List<(Token Name, string? Comment)>();
        do
        {
            names.Add(
                (
                    PascalExpression.ReadName(cursor, "the name of a field"),
                    cursor.Is(",") ? cursor.Current.CommentAfter : null
                )
            );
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

        if (!(cursor.Is("static") && cursor.IsAhead(1, ";")))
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
            variants.Add(
                new PascalVariant(
                    fields,
                    label.IsWord ? $"{label.Text}_variant" : $"variant_{label.Text}",
                    SelectorOf(tag, tagType, ranges, label)
                )
            );
        }

        layout.AddVariants(keyword, variants);
    }

    private List<(Int128 Low, Int128 High)> ReadLabels()
    {
        var ranges = new List<(Int128, Int128)>();
        do
        {
            var low = types.ReadConstant().Number;
            ranges.Add((low, cursor.Accept("..") ? Int128.Max(low, types.ReadConstant().Number) : low));
        } while (cursor.Accept(","));
        cursor.Expect(":");
        return ranges;
    }

    private static Selector? SelectorOf(
        Token? tag,
        PascalType type,
        List<(Int128 Low, Int128 High)> ranges,
        Token label
    ) =>
        (tag, type.Shape) switch
        {
            (null, _) => null,
            (_, IntegerShape integer)
                when integer.Role != IntegerRole.Character
                    || ranges.TrueForAll(range => range.Low >= 0 && range.High <= char.MaxValue) => new Selector(
                tag.Text,
                integer,
                ranges
            ),
            _ => throw label.Error($"This is no value of the tag '{tag.Text}', which must have an ordinal type."),
        };
}
