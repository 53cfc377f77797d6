using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// Works out how one item of a field is read, from its <c>type</c> and the keys that bound its bytes.
/// </summary>
internal sealed class ReadingBinder(FieldDeclaration declaration, Scope scope, Expansion expansion)
{
    private const int MaxBits = 64;

    private readonly YamlMap _keys = declaration.Keys;
    private readonly Defaults _defaults = declaration.Owner.Defaults;
    private readonly Problems _problems = scope.Context.Problems;

    public Reading Bind()
    {
        if (_keys["contents"] is { } contents)
        {
            return BindContents(contents);
        }

        var window = BindWindow(impliedTerminator: null);
        if (declaration.Switch is not { } choice)
        {
            return BindUse(declaration.Uses[0], window);
        }

        var on = scope.Bind(MetaReader.ReadSwitch(choice).On);
        var cases = new List<SwitchCase>();
        foreach (var use in declaration.Uses)
        {
            var value = use.Case is null
                ? null
                : _problems.Try(() => FieldBinder.BindComparand(scope, use.Case, on.Type));
            _problems.Try(() => cases.Add(new SwitchCase(value, BindUse(use, window))));
        }

        return new SwitchReading(on, cases);
    }

    private BytesReading BindContents(YamlNode contents)
    {
        if (_keys["type"] is not null)
        {
            throw contents.Failure("fixed bytes take no 'type'. Remove one of the two keys.");
        }

        var bytes = declaration.Field.Contents = Contents.Read(contents);
        return new BytesReading(new Window { Size = new IntegerLiteral(bytes.Length), Process = BindProcess() });
    }

    private Reading BindUse(TypeUse use, Window? window) =>
        use switch
        {
            { User: { } type } => BindUser(use, type, window),
            { Primitive: { IsText: true } text } => BindText(use, text, window),
            { Primitive: { } number } => BindNumber(use.Written, number),
            _ when window is null => throw _keys.Failure(
                "this field has no length. Give it a 'type', or one of 'size', 'size-eos', 'terminator' and 'contents'."
            ),

            // The bytes of an unlisted case are kept whole.
            _ when declaration.Switch is not null && (window.Terminator is not null || window.PadRight is not null) =>
                new BytesReading(
                    new Window
                    {
                        Size = window.Size,
                        SizeToEnd = window.SizeToEnd,
                        Process = window.Process,
                    }
                ),
            _ => new BytesReading(window),
        };

    private Reading BindNumber(YamlNode written, Primitive number)
    {
        var bits = number.Bits!.Value;
        if (number.Kind == PrimitiveKind.Bits)
        {
            return bits is >= 1 and <= MaxBits
                ? new BitsReading(bits, number.Endian ?? _defaults.BitEndian, declaration.Enum)
                : throw written.Failure(
                    $"a bit field has 1 to {MaxBits} bits. Split a wider one, or read it as bytes with 'size'."
                );
        }

        var endian = number.Endian ?? _defaults.Endian ?? (bits == 8 ? Endian.Big : null);
        if (endian is null && !_defaults.HasCalculatedEndian)
        {
            var name = ((YamlScalar)written).Text;
            throw written.Failure(
                $"'{name}' needs a byte order. Write '{name}le' or '{name}be', or put 'endian: le' or 'endian: "
                    + "be' under 'meta'."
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
        window = text.Kind == PrimitiveKind.TerminatedText ? BindWindow(new byte[encoding.UnitBytes]) : window;
        return window is null
            ? throw use.Written.Failure(
                "this text has no length. Give it 'size', 'size-eos' or 'terminator', "
                    + "or use 'strz' if a zero byte ends it."
            )
            : new TextReading(window, encoding);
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
        var hasNoParent =
            parent is BooleanLiteral { Value: false } || (parent is null && type.TopLevel != scope.Type.TopLevel);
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
            var usage =
                parameters.Count == 0
                    ? type.Name
                    : $"{type.Name}({string.Join(", ", parameters.Select(parameter => parameter.Name))})";
            var count = parameters.Count == 1 ? "1 parameter" : $"{parameters.Count} parameters";
            throw written.Failure(
                $"type '{type.Name}' has {count}, but is given {use.Arguments.Count}. Write '{usage}'."
            );
        }

        return
        [
            .. use
                .Arguments.Zip(parameters, (argument, parameter) =>
                    _problems.Try(() => BindArgument(argument, parameter))
                )
                .OfType<Expr>(),
        ];

        Expr BindArgument(Syntax argument, Field parameter)
        {
            var value = new ExpressionBinder(scope, written).Bind(argument);
            var remedy = TypeRules.Remedy(value.Type, parameter.Type);
            return TypeRules.CanPass(value.Type, parameter.Type)
                ? value
                : throw written.FailureAt(
                    argument.At,
                    $"parameter '{parameter.Name}' needs {parameter.Type}, but this is {value.Type}.{remedy}"
                );
        }
    }

    /// <returns>Null if no key bounds the field's bytes.</returns>
    private Window? BindWindow(byte[]? impliedTerminator)
    {
        var terminator = _keys["terminator"] is { } written ? [written.ToByte()] : impliedTerminator;
        var padding = _keys["pad-right"]?.ToByte();
        var isToEnd = _keys["size-eos"]?.ToBoolean() ?? false;
        var size = _keys["size"] is { } expression ? scope.Bind(expression, DataType.Integer, "size") : null;
        if (size is not null && isToEnd)
        {
            throw _keys["size-eos"]!.Failure("'size' and 'size-eos' both give the length. Keep one.");
        }

        var window = new Window
        {
            Size = size,
            SizeToEnd = isToEnd,
            Terminator = terminator,
            IncludesTerminator = _keys["include"]?.ToBoolean() ?? false,
            ConsumesTerminator = _keys["consume"]?.ToBoolean() ?? true,
            RequiresTerminator = _keys["eos-error"]?.ToBoolean() ?? true,

            // Stripping padding that is also the terminator would lose the byte that 'include' keeps.
            PadRight = (size is null && !isToEnd) || (terminator is [var only] && only == padding) ? null : padding,
            Process = BindProcess(),
        };
        return window.IsSized || terminator is not null ? window : null;
    }

    private ProcessCall? BindProcess()
    {
        if (_keys["process"]?.ToScalar("a process, such as 'zlib' or 'xor(0xaa)'") is not { } written)
        {
            return null;
        }

        if (expansion.Processes.TryGetValue(written.Text, out var protobuf))
        {
            return new ProcessCall(protobuf, []);
        }

        var (name, syntax) = new ExpressionParser(written).ParseProcess();
        var arguments = syntax.Select(new ExpressionBinder(scope, written).Bind).ToList();
        if (!ByteProcess.Names.Contains(name))
        {
            throw written.Failure(
                $"unknown process '{name}'; custom ones need code in a programming "
                    + $"language.{Suggestions.OrList(name, ByteProcess.Names)}"
            );
        }

        return new ProcessCall(
            written.Blame(() => ByteProcess.Create(name, [.. arguments.Select(argument => argument.Type.Kind)])),
            arguments
        );
    }
}
