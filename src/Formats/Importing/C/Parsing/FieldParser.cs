using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads one declaration in the body of a struct or a union.</summary>
internal sealed class FieldParser(TokenCursor cursor, CParser parser)
{
    /// <summary>The fields that it declares, which may be none.</summary>
    public List<CField> Read(CType owner)
    {
        var start = cursor.Index;
        var first = cursor.Current;
        var specifiers = parser.Types.ReadSpecifiers();
        if (specifiers.IsStatic || specifiers.IsTypedef)
        {
            // The keyword need not come first, as in 'const static int n = 3;'.
            cursor.Index = start;
            parser.Declarations.ReadOrAbandon();
            return [];
        }

        specifiers.Type.IsPart = true;
        if (cursor.Accept(";"))
        {
            return Embedded(owner, specifiers, first, cursor.CommentsSince(start));
        }

        var fields = new List<CField>();
        do
        {
            var declarator = parser.Declarators.Read(specifiers.Type);
            if (declarator is { IsFunction: true, Name: { } method })
            {
                SkipMethod(method, specifiers);
                break;
            }

            fields.Add(ReadField(owner, specifiers, declarator, first) with { Doc = cursor.CommentsSince(start) });
        } while (cursor.Previous.Text == ",");
        return fields;
    }

    /// <summary>The field that a type without a name after it makes, if any.</summary>
    private List<CField> Embedded(CType owner, Specifiers specifiers, Token first, string? doc)
    {
        // Only Microsoft's compiler embeds a named struct that is given no field name.
        var type = specifiers.Type;
        var isEmbedded = type.Body is not null && (type.Names.Count == 0 || parser.Target.IsWindows);
        if (type.Shape is Unmappable { Cause: { } cause } && (isEmbedded || !specifiers.HasBody))
        {
            throw specifiers.HasBody ? cause : UnknownMacros.Error(first);
        }

        if (!isEmbedded)
        {
            return [];
        }

        owner.IsPlain &= type.IsPlain;
        return [new CField(first.Place, type.Shape, specifiers.Attributes, type.RequiredAlignment) { Doc = doc }];
    }

    private void SkipMethod(Token name, Specifiers specifiers)
    {
        // Only C++ has functions here; in C this is a macro that declares fields.
        if (specifiers.HasBody || UnknownMacros.LooksLikeOne(name.Text))
        {
            throw UnknownMacros.Error(name);
        }

        parser.Declarations.Skip(isFunction: true);
    }

    /// <summary>Reads what follows a declarator, up to and including its ',' or ';'.</summary>
    private CField ReadField(CType owner, Specifiers specifiers, Declarator declarator, Token first)
    {
        if (declarator.Name is null && !cursor.Is(":"))
        {
            throw MissingName(specifiers, first);
        }

        var name = declarator.Name ?? first;
        if (specifiers.HasBody && name.Text.Contains("PACKED"))
        {
            throw UnknownMacros.Error(name);
        }

        var type = declarator.Type;
        if (type.Shape is Unmappable unmappable)
        {
            throw unmappable.At(name);
        }

        int? bits = cursor.Accept(":") ? ReadWidth(name, type.Shape) : null;
        var attributes = specifiers.Attributes.And(declarator.Attributes).And(parser.Attributes.Read());
        var hasInitialValue = cursor.Is("=", "{");
        owner.IsPlain &= type.IsPlain && !hasInitialValue;
        if (hasInitialValue)
        {
            cursor.SkipTo(",", ";", "}");
        }

        ExpectEnd();
        var shape = declarator.IsOpenArray
            ? new CountedShape(((ArrayShape)type.Shape).Item, Count: null)
            : SizeEmptyStructs(type.Shape, name);
        return new CField(name.Place, shape, attributes, type.RequiredAlignment)
        {
            Name = declarator.Name,
            Bits = bits,
        };
    }

    private int ReadWidth(Token name, Shape shape)
    {
        var width = parser.ReadConstant();
        if (shape is not IntegerShape || width < 0 || width > Math.Min(shape.Bytes * 8, 64))
        {
            throw name.Error(
                $"Bit field '{name.Text}' cannot have {width} bits. "
                    + "It needs an integer type at least that wide, and at most 64 bits."
            );
        }

        return (int)width;
    }

    private void ExpectEnd()
    {
        if (!cursor.Is(",", ";"))
        {
            throw UnknownMacros.MayBeOne(cursor.Current)
                ? UnknownMacros.Error(cursor.Current)
                : cursor.Previous.Error($"Expected ';' after {cursor.Previous}.");
        }

        cursor.Take();
    }

    /// <summary>
    /// A struct without fields takes a byte in C++. In GNU C it takes none, and Linux puts it before flexible arrays.
    /// </summary>
    private Shape SizeEmptyStructs(Shape shape, Token name)
    {
        if (shape is ArrayShape { Bytes: 0, Count: > 0 } array)
        {
            return ArrayShape.Of(SizeEmptyStructs(array.Item, name), array.Count);
        }

        var isEmpty = shape is RecordShape { Bytes: 0, Definition.Members: [] };
        if (isEmpty && parser.IsCpp)
        {
            return shape with { Bytes = shape.Alignment };
        }

        if (isEmpty && !name.Text.StartsWith("__"))
        {
            throw name.Error(
                $"Field '{name.Text}' is an empty struct, which takes one byte in C++ and none in C. "
                    + "Add -D __cplusplus, or remove it in a copy of the header."
            );
        }

        return shape;
    }

    private DiagnosticException MissingName(Specifiers specifiers, Token first) =>
        specifiers.Type.Shape is Unmappable && cursor.Previous == first
            ? UnknownMacros.Error(first)
            : cursor.Current.Error($"Expected the name of a field here, but found {cursor.Current}.");
}
