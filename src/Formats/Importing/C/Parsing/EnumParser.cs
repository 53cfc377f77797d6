using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads an enum after its tag, and declares its constants.</summary>
internal sealed class EnumParser(TokenCursor cursor, CParser parser)
{
    /// <summary>Null if the values decide the type.</summary>
    public Shape? ReadUnderlyingType(bool isScoped)
    {
        if (!IsAtUnderlyingType())
        {
            return isScoped ? parser.Target.Integer(parser.Target.IntBytes, isSigned: true) : null;
        }

        cursor.Take();
        return parser.Types.ReadSpecifiers().Type.Shape;
    }

    public IntegerShape ReadBody(CAttributes attributes, Shape? underlying, string? tag, bool isScoped)
    {
        var members = new List<KsyEnumMember>();
        var open = cursor.Take();
        while (!cursor.Accept("}"))
        {
            var next = members is [.., var last] ? last.Value + 1 : 0;
            members.Add(ReadMember(next, tag, isScoped));
        }

        var isPacked = attributes.And(parser.Attributes.Read()).IsPacked;
        var values = members.Select(member => member.Value).DefaultIfEmpty().ToList();
        var shape = underlying ?? parser.Target.Enum(values.Min(), values.Max(), isPacked);
        if (shape is not IntegerShape integer)
        {
            throw (shape as Unmappable)?.Cause ?? open.Error("An enum must be based on an integer type.");
        }

        var labels = members.Count > 0 ? new EnumDefinition(members) : null;
        return integer with { Role = IntegerRole.Number, Enum = labels };
    }

    /// <summary>Tells <c>enum e : uint8_t {</c> from the bit field <c>enum e : WIDTH;</c>.</summary>
    private bool IsAtUnderlyingType() =>
        cursor.Is(":") && cursor.Peek(1).IsWord && Enumerable.Range(2, 4).Any(ahead => cursor.IsAhead(ahead, "{"));

    private KsyEnumMember ReadMember(Int128 next, string? tag, bool isScoped)
    {
        var start = cursor.Index;
        var name = cursor.ExpectWord("the name of a constant").Text;
        parser.Attributes.Read();
        var value = cursor.Accept("=") ? parser.Names.Scopes.Within(tag ?? "", parser.ReadConstant) : next;
        if (tag is not null)
        {
            parser.Names.AddConstant($"{tag}::{name}", value);
        }

        if (!isScoped)
        {
            parser.Names.AddConstant(name, value);
        }

        if (!cursor.Is("}"))
        {
            cursor.Expect(",");
        }

        return new KsyEnumMember(value, name, cursor.CommentsSince(start));
    }
}
