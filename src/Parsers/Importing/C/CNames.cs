using Ingest.Parsers.Importing.Shapes;
using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Importing.C;

/// <summary>A type that names can refer to before its body has been read, as in <c>typedef struct node node_t;</c>.</summary>
internal sealed class CType(Shape shape)
{
    public Shape Shape { get; set; } = shape;

    /// <summary>The alignment that an attribute demands. Microsoft's compiler keeps to it even in a packed struct.</summary>
    public int RequiredAlignment { get; set; } = 1;

    /// <summary>The opening of its body, if it is a struct or a union.</summary>
    public Token? Body { get; set; }

    /// <summary>Its typedef names, then its tag.</summary>
    public List<string> Names { get; } = [];

    /// <summary>Some other struct holds it.</summary>
    public bool IsPart { get; set; }
}

/// <summary>What the declarations so far have named.</summary>
internal sealed class CNames
{
    private readonly Dictionary<string, CType> _typedefs = [];
    private readonly Dictionary<string, CType> _tags = [];
    private readonly Dictionary<string, Int128> _constants = [];
    private readonly Dictionary<string, DiagnosticException> _unread = [];

    /// <summary>The structs and unions that have a body, in order.</summary>
    public List<CType> Records { get; } = [];

    public IEnumerable<string> TypeNames => _typedefs.Keys;

    public IEnumerable<string> ConstantNames => _constants.Keys;

    /// <summary>A tag serves as a type name too, as it does in C++.</summary>
    public CType? FindType(string name) => _typedefs.GetValueOrDefault(name) ?? _tags.GetValueOrDefault(name);

    /// <exception cref="DiagnosticException">The constant is declared, but has no known value.</exception>
    public Int128? FindConstant(string name) => _constants.TryGetValue(name, out var value) ? value : WhyUnread(name) is { } cause ? throw cause : null;

    /// <summary>The error in the declaration that was to define this name.</summary>
    public DiagnosticException? WhyUnread(string name) => _unread.GetValueOrDefault(name);

    public void AddUnread(string name, DiagnosticException cause) => _unread.TryAdd(name, cause);

    public void AddConstant(string name, Int128 value) => _constants[name] = value;

    public void AddBuiltIn(string name, Shape shape) => _tags[name] = _typedefs[name] = new CType(shape);

    public void AddTypedef(string name, CType type)
    {
        _typedefs[name] = type;
        if (type.Names.TrueForAll(known => _tags.GetValueOrDefault(known) == type))
        {
            type.Names.Insert(0, name);
            NameAfter(type);
        }
        else
        {
            type.Names.Add(name);
        }
    }

    /// <param name="isDefinition">A body follows, which replaces an earlier one.</param>
    public CType Tag(string keyword, string name, bool isDefinition)
    {
        if (!_tags.TryGetValue(name, out var type) || (isDefinition && (type.Body is not null || type.Shape is not Unmappable)))
        {
            _tags[name] = type = new CType(WhyUnread(name) is { } cause
                ? new Unmappable(cause)
                : new Unmappable($"has the type '{keyword} {name}', which is not defined before it. Name the folder of its header with -I DIR, or add its definition."));
            type.Names.Add(name);
            _typedefs.Remove(isDefinition && _typedefs.GetValueOrDefault(name)?.Names is [] ? name : "");
        }

        return type;
    }

    /// <summary>Gives the type's first name to the layout, less the <c>_t</c> that only marks it as a type.</summary>
    public static void NameAfter(CType type)
    {
        var name = type.Names.FirstOrDefault() is { } first ? first is [_, .., '_', 't' or 'T'] ? first[..^2] : first : null;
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
