using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Parsing;

/// <summary>Reads a type, as it stands after the '=' of a declaration or the ':' of a field.</summary>
internal sealed class PascalTypeParser
{
    private readonly TokenCursor _cursor;
    private readonly IReadOnlyList<PascalSettings> _settingsAt;
    private readonly PascalScope _scope;
    private readonly PascalRecordParser _records;

    /// <summary>Free Pascal also packs the records that are declared inside a packed one.</summary>
    private bool _isWithinPacked;

    public PascalTypeParser(
        TokenCursor cursor,
        IReadOnlyList<PascalSettings> settingsAt,
        PascalScope scope,
        Action<bool> readDeclaration
    )
    {
        _cursor = cursor;
        _settingsAt = settingsAt;
        _scope = scope;
        _records = new PascalRecordParser(cursor, this, readDeclaration);
    }

    private PascalSettings Settings => _settingsAt[Math.Min(_cursor.Index, _settingsAt.Count - 1)];

    public PascalValue ReadConstant() => new PascalExpression(_cursor, _scope, Settings).Read();

    /// <summary>Skips the rest of a type, with any bodies in it, up to the ';' that ends it.</summary>
    public void SkipType()
    {
        var openBodies = 0;
        while (!_cursor.IsAtEnd && (openBodies > 0 || !_cursor.Is(";", "end", ")")))
        {
            if (_cursor.Is("end"))
            {
                openBodies--;
            }
            else if (OpensBody())
            {
                openBodies++;
            }

            _cursor.SkipBalanced();
        }
    }

    public PascalType Read() => _cursor.Nested(ReadAny);

    private PascalType ReadAny()
    {
        _cursor.Accept("type");
        var isBitPacked = _cursor.Is("bitpacked") || (_cursor.Is("packed") && Settings.PacksBits);
        var isPacked = _cursor.Accept("packed", "bitpacked");
        if (_cursor.Current.Kind == TokenKind.Directive)
        {
            throw UnknownText.Error(_cursor.Current);
        }

        return _cursor.Current.Text.ToLowerInvariant() switch
        {
            "object" => SkipObject(),
            _ when IsAtReference() => SkipReference(),
            "record" => ReadRecord(isPacked || _isWithinPacked, isBitPacked),
            "array" => ReadArray(isBitPacked),
            "set" => ReadSet(),
            "string" when _cursor.IsAhead(1, "[") => ReadShortString(),
            "(" when _cursor.Peek(1).IsWord && _cursor.IsAhead(2, ",", ")", "=", ":=") => ReadEnum(),
            _ when _cursor.LookAhead(SkipsToRangeDots) => ReadSubrange(),
            _ => ReadNamed(),
        };
    }

    private bool IsAtReference() =>
        _cursor.Is("^", "class", "interface", "dispinterface", "procedure", "function", "file")
        || (_cursor.Is("reference", "helper") && _cursor.IsAhead(1, "to", "for", "("))
        || (_cursor.IsAhead(1, "helper") && _cursor.IsAhead(2, "for", "("));

    private PascalType SkipReference()
    {
        SkipType();
        return PascalBuiltIns.Pointer;
    }

    private PascalType SkipObject()
    {
        SkipType();
        return PascalBuiltIns.Refused(
            "is an object, which may hold a hidden pointer. Declare it as a record in a copy of the source."
        );
    }

    private PascalType ReadRecord(bool isPacked, bool isBitPacked)
    {
        var settings = Settings;
        var layout = new PascalRecordLayout(isPacked ? settings with { FieldAlignment = 1 } : settings, isBitPacked);
        var wasWithinPacked = _isWithinPacked;
        _isWithinPacked = isPacked && settings.IsFreePascal;
        RecordShape shape;
        try
        {
            shape = _scope.WithinRecord(() => _records.Read(layout));
        }
        finally
        {
            _isWithinPacked = wasWithinPacked;
        }

        if (settings is { IsFreePascal: true, PointerBytes: 4 } && !isPacked && shape.Alignment > 4)
        {
            shape = shape with
            {
                Assumption =
                    "This record is aligned as by 64-bit Free Pascal, and a 32-bit one may pad less. "
                    + "Compare its size in the layout with SizeOf.",
            };
        }

        return new PascalType(shape);
    }

    private bool OpensBody()
    {
        if (_cursor.Is("record") || (_cursor.Is("helper") && _cursor.IsAhead(-1, "type")))
        {
            return true;
        }

        if (!_cursor.Is("class", "interface", "dispinterface", "object") || !_cursor.IsAhead(-1, "=", ">=", "packed"))
        {
            return false;
        }

        return _cursor.LookAhead(SkipsToClassBody);
    }

    /// <summary><c>class;</c>, <c>class of T</c> and <c>class(TBase);</c> have no body.</summary>
    private bool SkipsToClassBody()
    {
        _cursor.Take();
        if (_cursor.Is("("))
        {
            _cursor.SkipBalanced();
        }

        return !_cursor.Is(";", "of");
    }

    private bool SkipsToRangeDots()
    {
        _cursor.SkipTo("..", ";", ",", "]", ")", "of", "end", "=");
        return _cursor.Is("..");
    }

    private PascalType ReadNamed()
    {
        _cursor.Accept("specialize");
        var name = PascalExpression.ReadName(_cursor, "a type");
        var isGeneric = _cursor.Is("<");
        if (_cursor.Is("<", "("))
        {
            SkipType();
        }

        return isGeneric
            ? PascalBuiltIns.Refused(
                $"has the generic type {name.Text}<>. "
                    + "In a copy of the source, declare what the file holds in its place."
            )
            : _scope.TypeOf(name, Settings);
    }

    private PascalType ReadSet()
    {
        var keyword = _cursor.Take();
        var settings = Settings;
        _cursor.Expect("of");
        return PascalBuiltIns.Assumed(new PascalType(PascalSets.Of(Read(), settings, keyword)), settings);
    }

    private PascalType ReadShortString()
    {
        _cursor.Index += 2;
        var start = _cursor.Current;
        var capacity = ReadConstant().Number;
        _cursor.Expect("]");
        return capacity >= 1 && capacity <= byte.MaxValue
            ? new PascalType(new ShortStringShape((int)capacity))
            : throw start.Error($"A short string holds 1 to 255 characters, not {capacity}.");
    }

    private PascalType ReadArray(bool isBitPacked)
    {
        var keyword = _cursor.Take();
        if (!_cursor.Accept("["))
        {
            SkipType();
            return PascalBuiltIns.Refused(
                "is a dynamic array: the record holds only a pointer to its items. "
                    + "If the program writes them in place, give the array bounds."
            );
        }

        var indices = new Stack<PascalType>();
        do
        {
            indices.Push(ReadIndex());
        } while (_cursor.Accept(","));
        _cursor.Expect("]");
        _cursor.Expect("of");
        return indices.Aggregate(Read(), (item, index) => PascalArrays.Of(item, index, isBitPacked, keyword));
    }

    private PascalType ReadIndex()
    {
        var start = _cursor.Current;
        var index = Read();
        if (index.Range is null)
        {
            throw (index.Shape as Unmappable)?.Cause
                ?? start.Error("The index of an array must be a range or an ordinal type.");
        }

        return index;
    }

    private PascalType ReadEnum()
    {
        var settings = Settings;
        var members = new List<KsyEnumMember>();
        var next = Int128.Zero;
        _cursor.Take();
        do
        {
            var start = _cursor.Index;
            var name = PascalExpression.ReadName(_cursor, "the name of a value");
            var value = _cursor.Accept("=", ":=") ? ReadConstant().Number : next;
            _scope.AddConstant(name.Text, new PascalValue(value));
            _cursor.Accept(",");
            members.Add(new KsyEnumMember(value, name.Text, _cursor.CommentsSince(start)));
            next = value + 1;
        } while (_cursor.Previous.Text == ",");

        _cursor.Expect(")");
        var low = members.Min(member => member.Value);
        var high = members.Max(member => member.Value);
        var shape = PascalBuiltIns.Holding(low, high, settings.EnumBytes) with { Enum = new EnumDefinition(members) };
        var type = PascalBuiltIns.Assumed(new PascalType(shape, (low, high)), settings);
        members.ForEach(member => _scope.AddConstant(member.Label, new PascalValue(member.Value, type)));
        return type;
    }

    private PascalType ReadSubrange()
    {
        var start = _cursor.Current;
        var enumBytes = Settings.EnumBytes;
        var low = ReadConstant();
        _cursor.Expect("..");
        var high = ReadConstant();
        if (high.Number < low.Number)
        {
            throw start.Error($"This range runs backwards, from {low.Number} to {high.Number}.");
        }

        var shape = low.Type?.Shape ?? PascalBuiltIns.Holding(low.Number, high.Number);
        if (shape is IntegerShape { Enum: { } labels })
        {
            shape = PascalBuiltIns.Holding(low.Number, high.Number, enumBytes) with { Enum = labels };
        }

        return new PascalType(shape, (low.Number, high.Number));
    }
}
