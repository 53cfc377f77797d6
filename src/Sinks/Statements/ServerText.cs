using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Npgsql;

namespace Ingest.Sinks.Statements;

/// <summary>
/// Makes our own text, such as names, reasons and comments, fit any database. A character that the database's
/// encoding lacks is stored as its code, as in <c>&lt;U+0142&gt;</c>. Users' values are never changed like this.
/// </summary>
internal static partial class ServerText
{
    /// <summary>What servers have said of each character. Their tables differ from .NET's code pages.</summary>
    private static readonly ConcurrentDictionary<(string Encoding, Rune Character), bool> IsHeld = new();

    /// <summary>Replaces the values of the parameters that are text, or arrays of text.</summary>
    public static async ValueTask FitAsync(
        this NpgsqlConnection connection,
        IEnumerable<NpgsqlParameter> parameters,
        CancellationToken cancellation
    )
    {
        foreach (var parameter in parameters)
        {
            if (parameter.Value is string text && !IsPlain(text))
            {
                parameter.Value = await connection.FitAsync(text, cancellation);
            }
            else if (parameter.Value is string?[] texts && !Array.TrueForAll(texts, IsPlain))
            {
                var encoding = await LearnAsync(connection, texts, cancellation);
                parameter.Value = Array.ConvertAll(texts, item => IsPlain(item) ? item : Escape(item!, encoding));
            }
        }
    }

    public static async ValueTask<string> FitAsync(
        this NpgsqlConnection connection,
        string text,
        CancellationToken cancellation
    ) => Escape(text, await LearnAsync(connection, [text], cancellation));

    /// <summary>Gives back the characters of a stored name that the database's encoding lacks.</summary>
    public static string Restore(this NpgsqlConnection connection, string stored) =>
        stored.Contains("<U+") && NarrowEncodingOf(connection) is not null ? Code().Replace(stored, Unescape) : stored;

    private static bool IsPlain(string? text) => !text.AsSpan().ContainsAnyExceptInRange('\x01', '\x7f');

    /// <returns>Null if the database holds every character. SQL_ASCII keeps the bytes of UTF-8 as they are.</returns>
    private static string? NarrowEncodingOf(NpgsqlConnection connection)
    {
        var encoding = connection.PostgresParameters.GetValueOrDefault("server_encoding");
        return encoding is "UTF8" or "SQL_ASCII" ? null : encoding;
    }

    /// <summary>No encoding holds a NUL, or half of a surrogate pair, which enumerates as U+FFFD.</summary>
    private static string Escape(string text, string? encoding)
    {
        var fitted = new StringBuilder(text.Length);
        foreach (var character in text.Replace("\0", "\\0").EnumerateRunes())
        {
            var isHeld = character.IsAscii || encoding is null || IsHeld[(encoding, character)];
            fitted.Append(isHeld ? character.ToString() : $"<U+{character.Value:X4}>");
        }

        return fitted.ToString();
    }

    private static string Unescape(Match code)
    {
        var number = int.Parse(code.Groups[1].ValueSpan, NumberStyles.AllowHexSpecifier);
        return Rune.TryCreate(number, out var character) && !character.IsAscii ? character.ToString() : code.Value;
    }

    /// <summary>Asks the server about the characters that are new to us.</summary>
    /// <returns>As <see cref="NarrowEncodingOf"/>.</returns>
    private static async ValueTask<string?> LearnAsync(
        NpgsqlConnection connection,
        string?[] texts,
        CancellationToken cancellation
    )
    {
        if (NarrowEncodingOf(connection) is not { } encoding)
        {
            return null;
        }

        var unknown = texts
            .SelectMany(text => (text ?? "").EnumerateRunes())
            .Where(character => !character.IsAscii && !IsHeld.ContainsKey((encoding, character)))
            .ToHashSet();
        if (unknown.Count > 0)
        {
            var lacking = await FindLackingAsync(connection, unknown.Select(HexOf), cancellation);
            foreach (var character in unknown)
            {
                IsHeld[(encoding, character)] = !lacking.Contains(HexOf(character));
            }
        }

        return encoding;
    }

    private static string HexOf(Rune character) => Convert.ToHexString(Encoding.UTF8.GetBytes(character.ToString()));

    /// <summary>Only a block can outlive a failed conversion, and it can answer only through a setting.</summary>
    private static async Task<HashSet<string>> FindLackingAsync(
        NpgsqlConnection connection,
        IEnumerable<string> hexCharacters,
        CancellationToken cancellation
    )
    {
        var script = $"""
            do $$
            declare
                hex text;
                lacking text := '';
            begin
                foreach hex in array string_to_array('{string.Join(' ', hexCharacters)}', ' ') loop
                    begin
                        perform convert_to(convert_from(decode(hex, 'hex'), 'UTF8'), 'UTF8');
                    exception when data_exception then
                        lacking := lacking || ' ' || hex;
                    end;
                end loop;
                perform set_config('ingest.lacking', lacking, true);
            end $$;
            select current_setting('ingest.lacking')
            """;
        await using var command = new NpgsqlCommand(script, connection);
        return [.. ((string)(await command.ExecuteScalarAsync(cancellation))!).Split(' ')];
    }

    [GeneratedRegex(@"<U\+([0-9A-F]{4,6})>")]
    private static partial Regex Code();
}
