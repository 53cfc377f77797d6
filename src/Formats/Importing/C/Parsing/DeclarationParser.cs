using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads typedefs, constants and whatever else is not a field. It skips functions.</summary>
internal sealed class DeclarationParser(TokenCursor cursor, CParser parser)
{
    private static readonly Unmappable UnboundedVariable = new(
        "is an array that takes its size from its initial values. Write the number out."
    );

    /// <summary>The first error that cost a struct its definition.</summary>
    public DiagnosticException? FirstLoss { get; private set; }

    /// <summary>Reads one declaration. A mistake in it matters only to what uses it.</summary>
    public void ReadOrAbandon()
    {
        var start = cursor.Index;
        try
        {
            Read();
        }
        catch (DiagnosticException error)
        {
            cursor.Index = start;
            Abandon(error);
        }
    }

    /// <summary>Skips the rest of a declaration or a function.</summary>
    /// <param name="isFunction">A body ends it, whatever stands between the parameters and that.</param>
    public void Skip(bool isFunction = false)
    {
        var isTypedef = cursor.Is("typedef");
        while (!cursor.IsAtEnd && !cursor.Is("}", ";"))
        {
            var isBody = cursor.Is("{") && !isTypedef;
            var followsSignature = cursor.IsAhead(-1, ")", "}", "const", "noexcept", "override", "final");
            cursor.SkipBalanced();
            var needsNoSemicolon = isFunction || followsSignature || cursor.Current.StartsLine;
            if (isBody && needsNoSemicolon && !cursor.Is(";", ",", "{"))
            {
                return;
            }
        }

        cursor.Accept(";");
    }

    private void Read()
    {
        if (cursor.Is("using") && cursor.IsAhead(2, "="))
        {
            ReadAlias();
            return;
        }

        var start = cursor.Index;
        var isConstant = Enumerable.Range(0, 3).Any(ahead => cursor.IsAhead(ahead, "const", "constexpr"));
        var specifiers = parser.Types.ReadSpecifiers();
        ReadNames(specifiers, isConstant);
        if (specifiers is { HasBody: true, Type.Shape: RecordShape record })
        {
            record.Definition.Doc = cursor.CommentsSince(start) ?? specifiers.Type.Body!.CommentAfter;
        }
    }

    private void ReadAlias()
    {
        var alias = cursor.Peek(1).Text;
        cursor.Index += 3;
        parser.Names.AddTypedef(alias, parser.Types.ReadUnnamed());
        cursor.Expect(";");
    }

    private void ReadNames(Specifiers specifiers, bool isConstant)
    {
        while (!cursor.Accept(";"))
        {
            var declarator = parser.Declarators.Read(specifiers.Type);
            var name = declarator.Name
                ?? throw cursor.Current.Error($"Expected a name or ';' here, but found {cursor.Current}.");
            if (specifiers.HasBody)
            {
                RefuseMacroAfterBody(name, declarator.IsFunction, specifiers.IsTypedef);
            }

            if (specifiers.IsTypedef)
            {
                var attributes = specifiers.Attributes.And(declarator.Attributes);
                parser.Names.AddTypedef(name.Text, declarator.Type.AlignedTo(attributes.Alignment));
            }
            else if (isConstant && declarator.Type.Shape is IntegerShape && cursor.Is("=", "{"))
            {
                parser.Names.AddConstant(name.Text, ReadInitialValue());
            }
            else
            {
                parser.Names.AddVariable(name.Text, declarator.IsOpenArray ? UnboundedVariable : declarator.Type.Shape);
                Skip(declarator.IsFunction);
                return;
            }

            ExpectCommaOrEnd();
        }
    }

    /// <summary>Catches <c>struct s { ... } PACKED name;</c> and its like, where <c>PACKED</c> is undefined.</summary>
    private void RefuseMacroAfterBody(Token name, bool isFunction, bool isTypedef)
    {
        var isNameSuspect = UnknownMacros.LooksLikeOne(name.Text);
        var next = cursor.Current;
        if (next.IsWord)
        {
            throw UnknownMacros.Error(!isNameSuspect && UnknownMacros.LooksLikeOne(next.Text) ? next : name);
        }

        if (!isTypedef && (isFunction || isNameSuspect))
        {
            throw UnknownMacros.Error(name);
        }
    }

    private Int128 ReadInitialValue()
    {
        cursor.Accept("=");
        var isBraced = cursor.Accept("{");
        var value = parser.ReadConstant();
        if (isBraced)
        {
            cursor.Accept("}");
        }

        return value;
    }

    private void ExpectCommaOrEnd()
    {
        var next = cursor.Current;
        if (!cursor.Is(",", ";"))
        {
            throw UnknownMacros.MayBeOne(next) ? UnknownMacros.Error(next) : next.Error($"Expected ';' before {next}.");
        }

        cursor.Accept(",");
    }

    /// <summary>Skips a declaration that could not be read, and keeps the error for the names in it.</summary>
    private void Abandon(DiagnosticException error)
    {
        var start = cursor.Index;
        if (cursor.Current.IsWord && cursor.IsAhead(1, "(") && SkipMacroLine())
        {
            return;
        }

        cursor.Index = start;
        Skip();
        cursor.Index = Math.Max(cursor.Index, start + 1);
        var unread = new UnreadDeclaration(cursor.Since(start), error);
        unread.AddTo(parser.Names);
        if (unread.HasBody)
        {
            FirstLoss ??= error;
        }
    }

    /// <summary>
    /// An undefined macro on a line of its own, such as <c>DECLARE_HANDLE(x)</c>, need not cost the declaration below
    /// it.
    /// </summary>
    private bool SkipMacroLine()
    {
        var start = cursor.Index;
        var name = cursor.Take().Text;
        cursor.SkipBalanced();
        var words = cursor.Since(start).ConvertAll(token => token.Text);
        var mayPack = words.Exists(word => word.Contains("pack", StringComparison.OrdinalIgnoreCase));
        var mayAlign = name.Contains("align", StringComparison.OrdinalIgnoreCase);
        return cursor.Current.StartsLine && !words.Contains("{") && !mayPack && !mayAlign;
    }
}
