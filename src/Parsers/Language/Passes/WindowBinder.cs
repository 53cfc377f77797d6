using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads the keys that say which bytes a field takes, and what is done to them.</summary>
internal sealed class WindowBinder(YamlMap keys, Scope scope, Expansion expansion)
{
    /// <returns>Null if no key bounds the field's bytes.</returns>
    public Window? Bind(byte[]? impliedTerminator)
    {
        var terminator = keys["terminator"] is { } written ? [written.ToByte()] : impliedTerminator;
        var padding = keys["pad-right"]?.ToByte();
        var isToEnd = keys["size-eos"]?.ToBoolean() ?? false;
        var size = keys["size"] is { } expression ? scope.Bind(expression, DataType.Integer, "size") : null;
        if (size is not null && isToEnd)
        {
            throw keys["size-eos"]!.Failure("'size' and 'size-eos' both give the length. Keep one.");
        }

        // Stripping padding that is also the terminator would lose the byte that 'include' keeps.
        var padsWithTerminator = terminator is [var only] && only == padding;
        var isSized = size is not null || isToEnd;
        var isBounded = isSized || terminator is not null;
        var window = new Window
        {
            Size = size,
            SizeToEnd = isToEnd,
            Terminator = terminator,
            IncludesTerminator = keys["include"]?.ToBoolean() ?? false,
            ConsumesTerminator = keys["consume"]?.ToBoolean() ?? true,
            RequiresTerminator = keys["eos-error"]?.ToBoolean() ?? true,
            PadRight = isSized && !padsWithTerminator ? padding : null,
            Process = BindProcess(),
            IsZeroPadded = BindPad(isBounded),
        };
        return isBounded ? window : null;
    }

    public ProcessCall? BindProcess()
    {
        if (keys["process"]?.ToScalar("a process, such as 'zlib' or 'xor(0xaa)'") is not { } written)
        {
            return null;
        }

        if (expansion.Processes.TryGetValue(written.Text, out var generated))
        {
            return new ProcessCall(generated, []);
        }

        var (name, syntax) = new ExpressionParser(written).ParseProcess();
        var arguments = syntax.Select(new ExpressionBinder(scope, written).Bind).ToList();
        if (!ByteProcess.Names.Contains(name))
        {
            var advice = Suggestions.OrList(name, ByteProcess.Names);
            throw written.Failure(
                $"unknown process '{name}'; custom ones need code in a programming language.{advice}"
            );
        }

        var kinds = arguments.Select(argument => argument.Type.Kind);
        return new ProcessCall(written.Blame(() => ByteProcess.Create(name, [.. kinds])), arguments);
    }

    private bool BindPad(bool isBounded)
    {
        if (keys["-pad"] is not { } written)
        {
            return false;
        }

        if (written is not YamlScalar { Text: "zero" })
        {
            throw written.Failure("'-pad' can only be 'zero'. To strip padding from a field, use 'pad-right'.");
        }

        if (!isBounded || !scope.Field!.Uses.Any(use => use.User is not null))
        {
            throw written.Failure(
                "'-pad: zero' lets a type read past the end of its field, so it goes on a field that has "
                    + "both a 'size' and a user type. Put it on the field around this one."
            );
        }

        return true;
    }
}
