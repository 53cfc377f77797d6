using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// Works out how one item of a field is read, from its <c>type</c> and the keys that bound its bytes.
/// </summary>
internal sealed class ReadingBinder(FieldDeclaration declaration, Scope scope, Expansion expansion)
{
    private const int MaxBits = 64;

    private readonly YamlMap _keys = declaration.Keys;
    private readonly Defaults _defaults = declaration.Owner.Defaults;
    private readonly WindowBinder _windows = new(declaration.Keys, scope, expansion);
    private readonly Problems _problems = scope.Context.Problems;

    public Reading Bind()
    {
        if (_keys["contents"] is { } contents)
        {
            return BindContents(contents);
        }

        var window = _windows.Bind(impliedTerminator: null);
        if (declaration.Switch is not { } choice)
        {
            return BindUse(declaration.Uses[0], window);
        }

        var on = scope.Bind(MetaReader.ReadSwitch(choice).On);
        var cases = _problems.TryEach(declaration.Uses, use => BindCase(use, on.Type, window));
        return new SwitchReading(on, cases);
    }

    private SwitchCase BindCase(TypeUse use, DataType chooser, Window? window)
    {
        var value = use.Case is null ? null : _problems.Try(() => scope.BindComparand(use.Case, chooser));
        return new SwitchCase(value, BindUse(use, window));
    }

    private BytesReading BindContents(YamlNode contents)
    {
        if (_keys["type"] is not null)
        {
            throw contents.Failure("fixed bytes take no 'type'. Remove one of the two keys.");
        }

        var bytes = ContentsKey.Read(contents);
        declaration.Field.Contents = bytes;
        var window = new Window { Size = new IntegerLiteral(bytes.Length), Process = _windows.BindProcess() };
        return new BytesReading(window);
    }

    private Reading BindUse(TypeUse use, Window? window) =>
        use switch
        {
            { User: { } type } => BindUser(use, type, window),
            { Primitive: { IsText: true } text } => BindText(use, text, window),
            { Primitive: { Kind: PrimitiveKind.Bits } bits } => BindBits(use.Written, bits),
            { Primitive: { } number } => BindNumber(use.Written, number),
            _ => BindBytes(window),
        };

    private BytesReading BindBytes(Window? window)
    {
        if (window is null)
        {
            throw _keys.Failure(
                "this field has no length. Give it a 'type', or one of 'size', 'size-eos', 'terminator' and 'contents'."
            );
        }

        if (declaration.Switch is null || window is { Terminator: null, PadRight: null })
        {
            return new BytesReading(window);
        }

        // The bytes of an unlisted case are kept whole.
        var untrimmed = new Window
        {
            Size = window.Size,
            SizeToEnd = window.SizeToEnd,
            Process = window.Process,
        };
        return new BytesReading(untrimmed);
    }

    private BitsReading BindBits(YamlNode written, Primitive type)
    {
        if (type.Bits is not (>= 1 and <= MaxBits))
        {
            throw written.Failure(
                $"a bit field has 1 to {MaxBits} bits. Split a wider one, or read it as bytes with 'size'."
            );
        }

        return new BitsReading(type.Bits.Value, type.Endian ?? _defaults.BitEndian, declaration.Enum);
    }

    private Reading BindNumber(YamlNode written, Primitive number)
    {
        var bits = number.Bits!.Value;
        var endian = number.Endian ?? _defaults.Endian ?? (bits == 8 ? Endian.Big : null);
        if (endian is null && !_defaults.HasCalculatedEndian)
        {
            var name = ((YamlScalar)written).Text;
            throw written.Failure(
                $"'{name}' needs a byte order. Write '{name}le' or '{name}be', "
                    + "or put 'endian: le' or 'endian: be' under 'meta'."
            );
        }

        return number.Kind == PrimitiveKind.Float
            ? new FloatReading(bits / 8, endian)
            : new IntegerReading(bits / 8, number.Kind == PrimitiveKind.Signed, endian, declaration.Enum);
    }

    private TextReading BindText(TypeUse use, Primitive text, Window? window)
    {
        var name = _keys["encoding"]?.ToScalar("the name of an encoding")
            ?? _defaults.Encoding
            ?? throw use.Written.Failure(
                "text needs an encoding. Add 'encoding: UTF-8' (or ASCII, UTF-16LE, ...) here or under 'meta'."
            );
        var encoding = Encodings.Find(name.Text, scope, name.Error);
        if (text.Kind == PrimitiveKind.TerminatedText)
        {
            window = _windows.Bind(impliedTerminator: new byte[encoding.UnitBytes]);
        }

        if (window is null)
        {
            throw use.Written.Failure(
                "this text has no length. Give it 'size', 'size-eos' or 'terminator', "
                    + "or use 'strz' if a zero byte ends it."
            );
        }

        return new TextReading(window, encoding);
    }

    private UserReading BindUser(TypeUse use, UserType type, Window? window)
    {
        if (window is null && _keys["process"] is { } process)
        {
            throw process.Failure(
                "'process' needs to know which bytes to take. Add 'size', 'size-eos' or 'terminator'."
            );
        }

        var parent = _keys["parent"] is { } written ? scope.Bind(written) : null;

        // An imported type is read as if on its own.
        var isImported = type.TopLevel != scope.Type.TopLevel;
        var hasNoParent = parent is null ? isImported : parent is BooleanLiteral { Value: false };
        if (parent is { Type.Kind: not TypeKind.User } && !hasNoParent)
        {
            throw _keys["parent"]!.Failure(
                $"'parent' needs a value of a user type, such as '_parent', or false; but this is {parent.Type}."
            );
        }

        return new UserReading(type, BindArguments(use, type), window, hasNoParent ? null : parent, hasNoParent);
    }

    private List<Expr> BindArguments(TypeUse use, UserType type)
    {
        var written = (YamlScalar)use.Written;
        var parameters = type.Parameters.ToList();
        if (parameters.Count != use.Arguments.Count)
        {
            var names = string.Join(", ", parameters.Select(parameter => parameter.Name));
            var usage = parameters.Count == 0 ? type.Name : $"{type.Name}({names})";
            var count = parameters.Count == 1 ? "1 parameter" : $"{parameters.Count} parameters";
            throw written.Failure(
                $"type '{type.Name}' has {count}, but is given {use.Arguments.Count}. Write '{usage}'."
            );
        }

        return _problems.TryEach(use.Arguments.Zip(parameters), pair => BindArgument(written, pair.First, pair.Second));
    }

    private Expr BindArgument(YamlScalar written, Syntax argument, Field parameter)
    {
        var value = new ExpressionBinder(scope, written).Bind(argument);
        if (!TypeRules.CanPass(value.Type, parameter.Type))
        {
            var found = TypeRules.ButThisIs(value.Type, parameter.Type);
            throw written.FailureAt(argument.At, $"parameter '{parameter.Name}' needs {parameter.Type}, {found}");
        }

        return value;
    }
}
