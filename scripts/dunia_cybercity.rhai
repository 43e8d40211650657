// Dunia Cybercity issues its charter once, with a licence number made from the
// circle's own key, and counts its starts.
fn licence_number(public_key) {
    let digits = public_key.sub_string(2, 8).to_upper();
    `DC-${digits.sub_string(0, 4)}-${digits.sub_string(4)}`
}

if !db::has("charter") {
    db::set("charter", #{ holder: CIRCLE_PUBLIC_KEY, licence: licence_number(CIRCLE_PUBLIC_KEY) });
    print("Issued the city's charter");
}

let starts = (db::get("starts") ?? 0) + 1;
db::set("starts", starts);

`licence ${db::get("charter").licence}, start number ${starts}`
