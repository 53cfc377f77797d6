using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C;

/// <summary>
/// A type that names can refer to before its body has been read, as in <c>typedef struct node node_t;</c>.
/// </summary>
internal sealed class CType(Shape shape)
{
    public Shape Shape { get; set; } = shape;

    /// <summary>
    /// The alignment that an attribute demands. Microsoft's compiler keeps to it even in a packed struct.
    /// </summary>
    public int RequiredAlignment { get; set; } = 1;

    /// <summary>The opening of its body, if it is a struct or a union.</summary>
    public Token? Body { get; set; }

    /// <summary>Its typedef names, then its tag.</summary>
    public List<string> Names { get; } = [];

    public string? Tag { get; set; }

    /// <summary>The full name of the scope that its body is.</summary>
    public string Scope { get; set; } = "";

    /// <summary>
    /// It has nothing that C lacks: no base, constructor, initial value or private field, nor have its fields.
    /// </summary>
    public bool IsPlain { get; set; } = true;

    /// <summary>Some other struct holds it.</summary>
    public bool IsPart { get; set; }
}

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
    public CType? FindType(string name) =>
        Scopes
            .Resolve(name, full => _typedefs.ContainsKey(full) || _tags.ContainsKey(full))
            .Select(full => _typedefs.GetValueOrDefault(full) ?? _tags[full])
            .Distinct()
            .ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => new CType(new Unmappable($"has the type '{name}', {Ambiguous}")),
        };

    /// <exception cref="DiagnosticException">The constant is declared, but has no known value.</exception>
    public Int128? FindConstant(Token name) =>
        Scopes
            .Resolve(name.Text, full => _constants.ContainsKey(full) || _unread.ContainsKey(full))
            .Select(full => _constants.TryGetValue(full, out var value) ? value : throw _unread[full])
            .Distinct()
            .ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => throw name.Error($"This uses {name}, {Ambiguous}"),
        };

    /// <summary>The type of a variable, for <c>sizeof</c>.</summary>
    public Shape? FindVariable(string name) =>
        Scopes.Resolve(name, _variables.ContainsKey) is [var only] ? _variables[only] : null;

    /// <summary>The error in the declaration that was to define this name.</summary>
    public DiagnosticException? WhyUnread(string name) =>
        Scopes.Resolve(name, _unread.ContainsKey) is [var first, ..] ? _unread[first] : null;

    public void AddUnread(string name, DiagnosticException cause) => _unread.TryAdd(Scopes.Declare(name), cause);

    public void AddConstant(string name, Int128 value) => _constants[Scopes.Declare(name)] = value;

    public void AddVariable(string name, Shape shape) => _variables[Scopes.Declare(name)] = shape;

    public void AddBuiltIn(string name, Shape shape) =>
        _tags[name] = _typedefs[name] = new CType(_builtIns[name] = shape);

    public void AddTypedef(string name, CType type)
    {
        type = StandardMeaning(name, type.Shape) is { } standard ? new CType(standard) : type;
        _typedefs[Scopes.Declare(name)] = type;
        if (type.Names.TrueForAll(known => known == type.Tag))
        {
            type.Names.Insert(0, name);
            NameAfter(type);
        }
        else
        {
            type.Names.Add(name);
        }
    }

    /// <summary>
    /// The built-in form of a type that a system header has just defined with less meaning, as <c>__be16</c> is a plain
    /// integer there.
    /// </summary>
    public Shape? StandardMeaning(string name, Shape defined) =>
        CPrelude.KeepsMeaning(name)
        && _builtIns.GetValueOrDefault(name) is ValueShape builtIn
        && builtIn.Bytes == defined.Bytes
            ? builtIn with
            {
                Alignment = defined.Alignment,
            }
            : null;

    /// <param name="isDefinition">A body follows, which replaces an earlier one.</param>
    public CType Tag(string keyword, string name, bool isDefinition)
    {
        var type = Scopes.Resolve(name, _tags.ContainsKey) is [var only] ? _tags[only] : null;
        if (type is not null && !isDefinition)
        {
            return type;
        }

        if (type is not { Body: null, Shape: Unmappable })
        {
            type = new CType(
                WhyUnread(name) is { } cause
                    ? new Unmappable(cause)
                    : new Unmappable(
                        $"has the type '{keyword} {name}', which is not defined before it. "
                            + "Name the folder of its header with -I DIR, or add its definition."
                    )
            );
            type.Names.Add(type.Tag = CScopes.LastPart(name));
        }

        var fullName = Scopes.Declare(name);
        _typedefs.Remove(isDefinition && _typedefs.GetValueOrDefault(fullName)?.Names is [] ? fullName : "");
        return _tags[fullName] = type;
    }

    /// <summary>Gives the type's first name to the layout, less the <c>_t</c> that only marks it as a type.</summary>
    public static void NameAfter(CType type)
    {
        var name = type.Names.FirstOrDefault() is { } first
            ? first is [_, .., '_', 't' or 'T']
                ? first[..^2]
                : first
            : null;
        switch (type.Shape)
        {
            case RecordShape record:
                record.Definition.Name = name ?? record.Definition.Name;
                break;
            case IntegerShape { Enum: { } labels }:
                labels.Name = name ?? labels.Name;
                break;
        }
    }
}
