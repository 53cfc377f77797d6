using Ingest.Formats.Importing.C.Preprocessing;
using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>
/// Reads a preprocessed header. C's grammar is recursive, so the parsers of its parts reach each other through this.
/// </summary>
internal sealed class CParser
{
    private readonly TokenCursor _cursor;

    /// <param name="header">It has read the whole header.</param>
    /// <param name="end">The token that marks the end of the header.</param>
    public CParser(Preprocessor header, Token end, CTarget target, FlexibleArrays flexibleArrays)
    {
        _cursor = new TokenCursor([.. header.Tokens, end], StringComparison.Ordinal);
        Target = target;
        IsCpp = header.IsCpp;
        Attributes = new AttributeParser(_cursor, this);
        Declarations = new DeclarationParser(_cursor, this);
        var structs = new StructParser(_cursor, this, header.Packing, flexibleArrays);
        Types = new TypeParser(_cursor, this, new TaggedTypeParser(_cursor, this, structs));
        Declarators = new DeclaratorParser(_cursor, this);
    }

    public CTarget Target { get; }

    public CNames Names { get; } = new();

    /// <summary>The source is known to be C++. One that is not may still use it.</summary>
    public bool IsCpp { get; }

    public AttributeParser Attributes { get; }

    public DeclarationParser Declarations { get; }

    public TypeParser Types { get; }

    public DeclaratorParser Declarators { get; }

    public void ReadAll()
    {
        while (!_cursor.IsAtEnd)
        {
            if (!ReadScopeMark())
            {
                Declarations.ReadOrAbandon();
            }
        }
    }

    public Int128 ReadConstant() => new ConstantExpression(_cursor, this).Read();

    /// <summary>Reads a name with the namespaces and structs before it, as one token.</summary>
    public Token ReadQualifiedName(string what)
    {
        var scopes = _cursor.Accept("::") ? "::" : "";
        var name = _cursor.ExpectWord(what);
        while (_cursor.Accept("::"))
        {
            scopes += $"{name.Text}::";
            name = _cursor.ExpectWord(what);
        }

        return scopes.Length == 0 ? name : name with { Text = scopes + name.Text };
    }

    /// <summary>Reads the start or end of a namespace or an <c>extern "C"</c> block, if one stands here.</summary>
    private bool ReadScopeMark()
    {
        if (_cursor.Is("extern") && _cursor.Peek(1).Kind == TokenKind.Text)
        {
            _cursor.Index += 2;
            return true;
        }

        if (_cursor.Is("namespace", "{") || (_cursor.Is("inline") && _cursor.IsAhead(1, "namespace")))
        {
            EnterScope();
            return true;
        }

        if (_cursor.Accept("}"))
        {
            Names.Scopes.Leave();
            return true;
        }

        return _cursor.Accept(";");
    }

    private void EnterScope()
    {
        var start = _cursor.Index;
        _cursor.SkipTo("{", ";");
        var name = _cursor.Since(start) is [{ Text: "namespace" }, .. var parts]
            ? string.Concat(parts.Select(part => part.Text))
            : "";
        var next = _cursor.Take();
        if (next.Text == "{")
        {
            Names.Scopes.Enter(name);
        }
    }
}
