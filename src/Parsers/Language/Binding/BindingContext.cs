using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>What all expressions of a layout share: its declarations, and what is worked out on demand.</summary>
internal sealed class BindingContext : IExpressionReader
{
    public BindingContext(Symbols symbols)
    {
        Symbols = symbols;
        Inference = new TypeInference(this);
        Sizes = new FixedSizes(this);
    }

    public Symbols Symbols { get; }

    public Problems Problems => Symbols.Problems;

    public NameLookup Names => Symbols.Names;

    public TypeInference Inference { get; }

    public FixedSizes Sizes { get; }

    public Expr Read(string text, UserType within, string origin)
    {
        var source = new SourceText(origin, text);
        var length = source.Text.Length;
        var written = new YamlScalar(source, source.RangeAt(0, length), source.Text)
        {
            Spelling = new TextSpan(0, length),
        };
        return new ExpressionBinder(new Scope(this, within), written).BindAll();
    }
}
