using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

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
        (_cursor, _settingsAt, _scope) = (cursor, settingsAt, scope);
        _records = new PascalRecordParser(cursor, this, readDeclaration);
    }

    private PascalSettings Settings => _settingsAt[Math.Min(_cursor.Index, _settingsAt.Count - 1)];

    public PascalValue ReadConstant() => new PascalExpression(_cursor, _scope, Settings).Read();

    /// <summary>Passes the rest of a type, with any bodies in it, up to the ';' that ends it.</summary>
    public void SkipType()
    {
        for (var open = 0; !_cursor.IsAtEnd && !(open == 0 && _cursor.Is(";", "end", ")")); _cursor.SkipBalanced())
        {
            open +=
                _cursor.Is("end") ? -1
                : OpensBody() ? 1
                : 0;
        }
    }

    public PascalType Read() =>
        _cursor.Nested(() =>
        {
            _cursor.Accept("type");
            var isBitPacked = _cursor.Is("bitpacked") || (_cursor.Is("packed") && Settings.PacksBits);
            var isPacked = _cursor.Accept("packed", "bitpacked");
            var first = _cursor.Current;
            if (first.Kind == TokenKind.Directive)
            {
                throw PascalDirectives.Undecided(first);
            }

            if (
                _cursor.Is("^", "class", "interface", "dispinterface", "procedure", "function", "file", "object")
                || (_cursor.Is("reference", "helper") && _cursor.IsAhead(1, "to", "for", "("))
                || (_cursor.IsAhead(1, "helper") && _cursor.IsAhead(2, "for", "("))
            )
            {
                var isObject = _cursor.Is("object");
                SkipType();
                return isObject
                    ? PascalBuiltIns.Refused(
                        "is an object, which may hold a hidden pointer. Declare it as a record in a copy of the source."
                    )
                    : PascalBuiltIns.Pointer;
            }

            return _cursor.Is("record") ? ReadRecord(isPacked || _isWithinPacked, isBitPacked)
                : _cursor.Accept("array") ? ReadArray(isBitPacked)
                : _cursor.Accept("set") ? ReadSet(first)
                : _cursor.Is("string") && _cursor.IsAhead(1, "[") ? ReadShortString()
                : _cursor.Is("(") && _cursor.Peek(1).IsWord && _cursor.IsAhead(2, ",", ")", "=", ":=") ? ReadEnum()
                : IsAtSubrange() ? ReadSubrange()
                : ReadNamed();
        });

    private PascalType ReadRecord(bool isPacked, bool isBitPacked)
    {
        var (wasWithinPacked, settings) = (_isWithinPacked, Settings);
        try
        {
            _isWithinPacked = isPacked && settings.IsFreePascal;
            var shape = _scope.WithinRecord(() =>
                _records.Read(
                    new PascalRecordLayout(isPacked ? settings with { FieldAlignment = 1 } : settings, isBitPacked)
                )
            );
            return new PascalType(
                settings is { IsFreePascal: true, PointerBytes: 4 } && !isPacked && shape.Alignment > 4
                    ? shape with
                    {
                        Assumption =
                            "This record is aligned as by 64-bit Free Pascal, and a 32-bit one may pad less. "
                            + "Compare its size in the layout with SizeOf.",
                    }
                    : shape
            );
        }
        finally
        {
            _isWithinPacked = wasWithinPacked;
        }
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

        // 'class;', 'class of T' and 'class(TBase);' have no body.
        var start = _cursor.Index++;
        if (_cursor.Is("("))
        {
            _cursor.SkipBalanced();
        }

        var hasBody = !_cursor.Is(";", "of");
        _cursor.Index = start;
        return hasBody;
    }

    private bool IsAtSubrange()
    {
        var start = _cursor.Index;
        _cursor.SkipTo("..", ";", ",", "]", ")", "of", "end", "=");
        var isSubrange = _cursor.Is("..");
        _cursor.Index = start;
        return isSubrange;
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

    private PascalType ReadSet(Token keyword)
    {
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
        var keyword = _cursor.Previous;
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
            var start = _cursor.Current;
            var index = Read();
            indices.Push(
                index.Range is not null
                    ? index
                    : throw (index.Shape as Unmappable)?.Cause
                        ?? start.Error("The index of an array must be a range or an ordinal type.")
            );
        } while (_cursor.Accept(","));
        _cursor.Expect("]");
        _cursor.Expect("of");
        return indices.Aggregate(Read(), (item, index) => PascalArrays.Of(item, index, isBitPacked, keyword));
    }

    private PascalType ReadEnum()
    {
        var settings = Settings;
        var members = new List<KsyEnumMember>();
        _cursor.Take();
        for (Int128 value = 0; members.Count == 0 || _cursor.Previous.Text == ","; value++)
        {
            var start = _cursor.Index;
            var name = PascalExpression.ReadName(_cursor, "the name of a value");
            value = _cursor.Accept("=", ":=") ? ReadConstant().Number : value;
            _scope.AddConstant(name.Text, new PascalValue(value));
            _cursor.Accept(",");
            members.Add(new KsyEnumMember(value, name.Text, _cursor.CommentsSince(start)));
        }

        _cursor.Expect(")");
        var (low, high) = (members.Min(member => member.Value), members.Max(member => member.Value));
        var shape = PascalBuiltIns.Holding(low, high, settings.EnumBytes) with { Enum = new EnumDefinition(members) };
        var type = PascalBuiltIns.Assumed(new PascalType(shape, (low, high)), settings);
        members.ForEach(member => _scope.AddConstant(member.Label, new PascalValue(member.Value, type)));
        return type;
    }

    private PascalType ReadSubrange()
    {
        var (start, settings) = (_cursor.Current, Settings);
        var low = ReadConstant();
        _cursor.Expect("..");
        var high = ReadConstant();
        if (high.Number < low.Number)
        {
            throw start.Error($"This range runs backwards, from {low.Number} to {high.Number}.");
        }

        var shape = low.Type?.Shape switch
        {
            IntegerShape { Enum: { } labels } => PascalBuiltIns.Holding(
                low.Number,
                high.Number,
                settings.EnumBytes
            ) with
            {
                Enum = labels,
            },
            { } other => other,
            null => PascalBuiltIns.Holding(low.Number, high.Number),
        };
        return new PascalType(shape, (low.Number, high.Number));
    }
}
