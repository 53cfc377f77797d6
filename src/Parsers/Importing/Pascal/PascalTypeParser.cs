using Ingest.Parsers.Importing.Ksy;
using Ingest.Parsers.Importing.Shapes;
using Ingest.Parsers.Importing.Syntax;

namespace Ingest.Parsers.Importing.Pascal;

/// <summary>Reads a type, as it stands after the '=' of a declaration or the ':' of a field.</summary>
internal sealed class PascalTypeParser
{
    private readonly TokenCursor cursor;
    private readonly IReadOnlyList<PascalSettings> settingsAt;
    private readonly PascalScope scope;
    private readonly PascalRecordParser records;

    /// <summary>Free Pascal also packs the records that are declared inside a packed one.</summary>
    private bool isWithinPacked;

    public PascalTypeParser(TokenCursor cursor, IReadOnlyList<PascalSettings> settingsAt, PascalScope scope, Action<bool> readDeclaration)
    {
        (this.cursor, this.settingsAt, this.scope) = (cursor, settingsAt, scope);
        records = new PascalRecordParser(cursor, this, readDeclaration);
    }

    private PascalSettings Settings => settingsAt[Math.Min(cursor.Index, settingsAt.Count - 1)];

    public PascalValue ReadConstant() => new PascalExpression(cursor, scope, Settings).Read();

    /// <summary>Passes the rest of a type, with any bodies in it, up to the ';' that ends it.</summary>
    public void SkipType()
    {
        for (var open = 0; !cursor.IsAtEnd && !(open == 0 && cursor.Is(";", "end", ")")); cursor.SkipBalanced())
        {
            open += cursor.Is("end") ? -1 : OpensBody() ? 1 : 0;
        }
    }

    public PascalType Read() => cursor.Nested(() =>
    {
        cursor.Accept("type");
        var isBitPacked = cursor.Is("bitpacked") || (cursor.Is("packed") && Settings.PacksBits);
        var isPacked = cursor.Accept("packed", "bitpacked");
        var first = cursor.Current;
        if (first.Kind == TokenKind.Directive)
        {
            throw PascalDirectives.Undecided(first);
        }

        if (cursor.Is("^", "class", "interface", "dispinterface", "procedure", "function", "reference", "file", "object", "helper") || cursor.IsAhead(1, "helper"))
        {
            var isObject = cursor.Is("object");
            SkipType();
            return isObject ? PascalBuiltIns.Refused("is an object, which may hold a hidden pointer. Declare it as a record in a copy of the source.") : PascalBuiltIns.Pointer;
        }

        return cursor.Is("record") ? ReadRecord(isPacked || isWithinPacked, isBitPacked)
            : cursor.Accept("array") ? ReadArray(isBitPacked)
            : cursor.Accept("set") ? ReadSet(first)
            : cursor.Is("string") && cursor.IsAhead(1, "[") ? ReadShortString()
            : cursor.Is("(") && cursor.Peek(1).IsWord && cursor.IsAhead(2, ",", ")", "=", ":=") ? ReadEnum()
            : IsAtSubrange() ? ReadSubrange()
            : ReadNamed();
    });

    private PascalType ReadRecord(bool isPacked, bool isBitPacked)
    {
        var (wasWithinPacked, settings) = (isWithinPacked, Settings);
        try
        {
            isWithinPacked = isPacked && settings.IsFreePascal;
            var shape = records.Read(new PascalRecordLayout(isPacked ? settings with { FieldAlignment = 1 } : settings, isBitPacked));
            return new PascalType(settings is { IsFreePascal: true, PointerBytes: 4 } && !isPacked && shape.Alignment > 4
                ? shape with { Assumption = "This record is aligned as by 64-bit Free Pascal, and a 32-bit one may pad less. Compare its size in the layout with SizeOf." }
                : shape);
        }
        finally
        {
            isWithinPacked = wasWithinPacked;
        }
    }

    private bool OpensBody()
    {
        if (cursor.Is("record") || (cursor.Is("helper") && cursor.IsAhead(-1, "type")))
        {
            return true;
        }

        if (!cursor.Is("class", "interface", "dispinterface", "object") || !cursor.IsAhead(-1, "=", ">=", "packed"))
        {
            return false;
        }

        // 'class;', 'class of T' and 'class(TBase);' have no body.
        var start = cursor.Index++;
        if (cursor.Is("("))
        {
            cursor.SkipBalanced();
        }

        var hasBody = !cursor.Is(";", "of");
        cursor.Index = start;
        return hasBody;
    }

    private bool IsAtSubrange()
    {
        var start = cursor.Index;
        cursor.SkipTo("..", ";", ",", "]", ")", "of", "end", "=");
        var isSubrange = cursor.Is("..");
        cursor.Index = start;
        return isSubrange;
    }

    private PascalType ReadNamed()
    {
        cursor.Accept("specialize");
        var name = PascalExpression.ReadName(cursor, "a type");
        var isGeneric = cursor.Is("<");
        if (cursor.Is("<", "("))
        {
            SkipType();
        }

        return isGeneric
            ? PascalBuiltIns.Refused($"has the generic type {name.Text}<>. In a copy of the source, declare what the file holds in its place.")
            : scope.TypeOf(name, Settings);
    }

    private PascalType ReadSet(Token keyword)
    {
        var settings = Settings;
        cursor.Expect("of");
        return PascalBuiltIns.Assumed(new PascalType(PascalSets.Of(Read(), settings, keyword)), settings);
    }

    private PascalType ReadShortString()
    {
        cursor.Index += 2;
        var start = cursor.Current;
        var capacity = ReadConstant().Number;
        cursor.Expect("]");
        return capacity >= 1 && capacity <= byte.MaxValue
            ? new PascalType(new ShortStringShape((int)capacity))
            : throw start.Error($"A short string holds 1 to 255 characters, not {capacity}.");
    }

    private PascalType ReadArray(bool isBitPacked)
    {
        if (!cursor.Accept("["))
        {
            SkipType();
            return PascalBuiltIns.Refused("is a dynamic array: the record holds only a pointer to its items. If the program writes them in place, give the array bounds.");
        }

        var counts = new Stack<Int128>();
        do
        {
            var start = cursor.Current;
            var index = Read();
            counts.Push(index.Range is var (low, high)
                ? high - low + 1
                : throw (index.Shape as Unmappable)?.Cause ?? start.Error("The index of an array must be a range or an ordinal type."));
        }
        while (cursor.Accept(","));
        cursor.Expect("]");
        cursor.Expect("of");
        var item = Read();
        return isBitPacked && item.Range is var (least, greatest) && IntegerShape.BitsFor(least, greatest) < item.Shape.Bytes * 8
            ? PascalBuiltIns.Refused("is a bit-packed array, which is not supported. In a copy of the source, declare it as a set or as an array of bytes.")
            : new PascalType(counts.Aggregate(item.Shape, ArrayShape.Of));
    }

    private PascalType ReadEnum()
    {
        var settings = Settings;
        var members = new List<KsyEnumMember>();
        cursor.Take();
        for (Int128 value = 0; members.Count == 0 || cursor.Previous.Text == ","; value++)
        {
            var start = cursor.Index;
            var name = PascalExpression.ReadName(cursor, "the name of a value");
            value = cursor.Accept("=", ":=") ? ReadConstant().Number : value;
            scope.AddConstant(name.Text, new PascalValue(value));
            cursor.Accept(",");
            members.Add(new KsyEnumMember(value, name.Text, cursor.CommentsSince(start)));
        }

        cursor.Expect(")");
        var (low, high) = (members.Min(member => member.Value), members.Max(member => member.Value));
        var shape = PascalBuiltIns.Holding(low, high, settings.EnumBytes) with { Enum = new EnumDefinition(members) };
        var type = PascalBuiltIns.Assumed(new PascalType(shape, (low, high)), settings);
        members.ForEach(member => scope.AddConstant(member.Label, new PascalValue(member.Value, type)));
        return type;
    }

    private PascalType ReadSubrange()
    {
        var (start, settings) = (cursor.Current, Settings);
        var low = ReadConstant();
        cursor.Expect("..");
        var high = ReadConstant();
        if (high.Number < low.Number)
        {
            throw start.Error($"This range runs backwards, from {low.Number} to {high.Number}.");
        }

        var shape = low.Type?.Shape switch
        {
            IntegerShape { Enum: { } labels } => PascalBuiltIns.Holding(low.Number, high.Number, settings.EnumBytes) with { Enum = labels },
            { } other => other,
            null => PascalBuiltIns.Holding(low.Number, high.Number),
        };
        return new PascalType(shape, (low.Number, high.Number));
    }
}
