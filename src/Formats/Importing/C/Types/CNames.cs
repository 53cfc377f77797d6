using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Types;

/// <summary>What the declarations so far have named.</summary>
internal sealed class CNames
{
    private const string Ambiguous =
        "which several namespaces or structs define. In a copy of the header, give its name in full.";

    private readonly Dictionary<string, Shape> _builtIns = [];
    private readonly Dictionary<string, Shape> _variables = [];
    private readonly Dictionary<string, CType> _typedefs = [];
    private readonly Dictionary<string, CType> _tags = [];
    private readonly Dictionary<string, Int128> _constants = [];
    private readonly Dictionary<string, DiagnosticException> _unread = [];

    public CScopes Scopes { get; } = new();

    /// <summary>The structs and unions that have a body, in order.</summary>
    public List<CType> Records { get; } = [];

    public IEnumerable<string> TypeNames => _typedefs.Keys;

    public IEnumerable<string> ConstantNames => _constants.Keys;

    /// <summary>A tag serves as a type name too, as it does in C++.</summary>
    public CType? FindType(string name)
    {
        var fullNames = Scopes.Resolve(name, full => _typedefs.ContainsKey(full) || _tags.ContainsKey(full));
        var types = fullNames.Select(full => _typedefs.GetValueOrDefault(full) ?? _tags[full]).Distinct().ToList();
        return types switch
        {
            [] => null,
            [var only] => only,
            _ => new CType(new Unmappable($"has the type '{name}', {Ambiguous}")),
        };
    }

    /// <exception cref="DiagnosticException">The constant is declared, but has no known value.</exception>
    public Int128? FindConstant(Token name)
    {
        var fullNames = Scopes.Resolve(name.Text, full => _constants.ContainsKey(full) || _unread.ContainsKey(full));
        var values = fullNames.Select(ValueOf).Distinct().ToList();
        return values switch
        {
            [] => null,
            [var only] => only,
            _ => throw name.Error($"This uses {name}, {Ambiguous}"),
        };

        Int128 ValueOf(string full) => _constants.TryGetValue(full, out var value) ? value : throw _unread[full];
    }

    /// <summary>The type of a variable, for <c>sizeof</c>.</summary>
    public Shape? FindVariable(string name) =>
        Scopes.Resolve(name, _variables.ContainsKey) is [var only] ? _variables[only] : null;

    /// <summary>The error in the declaration that was to define this name.</summary>
    public DiagnosticException? WhyUnread(string name) =>
        Scopes.Resolve(name, _unread.ContainsKey) is [var first, ..] ? _unread[first] : null;

    public void AddUnread(string name, DiagnosticException cause) => _unread.TryAdd(Scopes.Declare(name), cause);

    public void AddConstant(string name, Int128 value) => _constants[Scopes.Declare(name)] = value;

    public void AddVariable(string name, Shape shape) => _variables[Scopes.Declare(name)] = shape;

    public void AddBuiltIn(string name, Shape shape)
    {
        var type = new CType(shape);
        _builtIns[name] = shape;
        _typedefs[name] = type;
        _tags[name] = type;
    }

    public void AddTypedef(string name, CType type)
    {
        if (StandardMeaning(name, type.Shape) is { } standard)
        {
            type = new CType(standard);
        }

        _typedefs[Scopes.Declare(name)] = type;
        if (type.Names.TrueForAll(known => known == type.Tag))
        {
            type.Names.Insert(0, name);
            type.NameDefinition();
        }
        else
        {
            type.Names.Add(name);
        }
    }

    /// <summary>
    /// The built-in form of a type that a system header has just defined, or null. The built-in one says more: in the
    /// header, <c>__be16</c> is a plain integer.
    /// </summary>
    public Shape? StandardMeaning(string name, Shape defined)
    {
        var builtIn = BuiltInTypes.KeepsMeaning(name) ? _builtIns.GetValueOrDefault(name) as ValueShape : null;
        return builtIn?.Bytes == defined.Bytes ? builtIn with { Alignment = defined.Alignment } : null;
    }

    /// <summary>The type that <c>struct name</c> means. Its body may come later.</summary>
    public CType ReferToTag(string keyword, string name) => FindTag(name) ?? AddTag(name, Undefined(keyword, name));

    /// <summary>The type that the body after <c>struct name</c> is for. It replaces one that has a body.</summary>
    public CType DefineTag(string keyword, string name)
    {
        var type = FindTag(name) is { Body: null, Shape: Unmappable } declared ? declared : Undefined(keyword, name);

        // A built-in type has no names of its own, and gives way to the header's definition.
        var fullName = Scopes.Declare(name);
        if (_typedefs.GetValueOrDefault(fullName)?.Names is [])
        {
            _typedefs.Remove(fullName);
        }

        return AddTag(name, type);
    }

    private CType? FindTag(string name) => Scopes.Resolve(name, _tags.ContainsKey) is [var only] ? _tags[only] : null;

    private CType AddTag(string name, CType type)
    {
        _tags[Scopes.Declare(name)] = type;
        return type;
    }

    private CType Undefined(string keyword, string name)
    {
        var reason =
            $"has the type '{keyword} {name}', which is not defined before it. "
            + "Name the folder of its header with -I DIR, or add its definition.";
        var shape = WhyUnread(name) is { } cause ? new Unmappable(cause) : new Unmappable(reason);
        var tag = CScopes.LastPart(name);
        return new CType(shape) { Tag = tag, Names = { tag } };
    }
}
