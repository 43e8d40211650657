// OurWorld keeps a register of its villages. Init scripts run on every start,
// so this one adds only what is missing.
const FOUNDING_VILLAGES = [
    #{ name: "Jambiani", residents: 120 },
    #{ name: "Paje", residents: 85 },
    #{ name: "Fumba", residents: 240 },
];

for village in FOUNDING_VILLAGES {
    let key = `village:${village.name}`;
    if !db::has(key) {
        db::set(key, village + #{ registered_by: CALLER_ID });
        print(`Registered ${village.name}`);
    }
}

let villages = db::keys("village:").map(|key| db::get(key));
let residents = villages.reduce(|sum, village| sum + village.residents, 0);

`${villages.len()} villages, ${residents} residents`
